// Two traffic lights at a crossing, after the paper's traffic light case study. The main road has
// green until a car on the side road trips the sensor on INT0.
//
// Everything shared is one byte wide and has one writer, but for a flag that main acknowledges.
// Lockless reports nothing.

#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdbool.h>
#include <stdint.h>

enum { RED = _BV(0), AMBER = _BV(1), GREEN = _BV(2) };
enum { MAIN_GO, MAIN_STOP, SIDE_READY, SIDE_GO, SIDE_STOP, MAIN_READY, PHASES };

struct phase {
  uint8_t main_road;
  uint8_t side_road;
  uint8_t seconds;
};

static const struct phase phases[PHASES] = {
    [MAIN_GO] = {GREEN, RED, 30},
    [MAIN_STOP] = {AMBER, RED, 4},
    [SIDE_READY] = {RED, RED | AMBER, 2},
    [SIDE_GO] = {RED, GREEN, 12},
    [SIDE_STOP] = {RED, AMBER, 4},
    [MAIN_READY] = {RED | AMBER, RED, 2},
};

static volatile uint8_t seconds;
static volatile bool car_waiting;

ISR(TIMER1_COMPA_vect) {
  seconds++;
}

ISR(INT0_vect) {
  car_waiting = true;
}

static void show(const struct phase *phase) {
  PORTA = phase->main_road;
  PORTB = phase->side_road;

  uint8_t start = seconds;
  while ((uint8_t)(seconds - start) < phase->seconds) {}
}

int main(void) {
  DDRA = RED | AMBER | GREEN;
  DDRB = RED | AMBER | GREEN;
  OCR1A = F_CPU / 256 - 1; // one second
  TCCR1B = _BV(WGM12) | _BV(CS12);
  TIMSK = _BV(OCIE1A);
  MCUCR = _BV(ISC01); // falling edge
  GICR = _BV(INT0);
  sei();

  for (;;) {
    for (uint8_t now = MAIN_GO; now < PHASES; now++) {
      show(&phases[now]);
      if (now == MAIN_GO) {
        while (!car_waiting) {}
        car_waiting = false;
      }
    }
  }
}
