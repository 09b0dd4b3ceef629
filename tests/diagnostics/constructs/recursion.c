// Recursive functions are analysed in the interrupt state of their callers.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t steps, shown;

ISR(TIMER0_COMPA_vect) { steps++; }

static void settle_masked(uint8_t tries) {
  if (tries > 0) settle_masked(tries - 1);
  shown = steps;
}

static void pong(uint8_t left);

static void ping(uint8_t left) {
  if (left > 0) pong(left - 1);
}

static void pong(uint8_t left) {
  ping(left);
  if (left == 0) shown = steps; // expected-warning {{[lockless-non-atomic]}}
}

int main(void) {
  TIMSK0 = _BV(OCIE0A);
  for (;;) {
    settle_masked(PINB & 7);
    sei();
    ping(PINB & 7);
    cli();
  }
}
