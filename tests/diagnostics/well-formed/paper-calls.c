// Rule 5 to the letter: one competing argument at most. A call competes if its body does, however
// deep the access, or if an argument does.
// option: profile=paper
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t speed, heading;

ISR(USART_RX_vect) {
  speed = UDR0;
  heading = PINC;
}

static uint8_t raw_speed(void) { return speed; }
static uint8_t half_speed(void) { return raw_speed() / 2; }
static uint8_t twice(uint8_t value) { return value << 1; }
static void steer(uint8_t left, uint8_t right) { PORTB = left - right; }

int main(void) {
  UCSR0B = _BV(RXEN0) | _BV(RXCIE0);
  sei();
  for (;;) {
    steer(heading, twice(3));
    steer(twice(1), half_speed());
    steer(heading, speed); // expected-warning {{[lockless-unsequenced]}}
    steer(half_speed(), heading); // expected-warning {{[lockless-unsequenced]}}
    PORTD = twice(4) + heading;
    PORTD = twice(speed) + heading; // expected-warning {{[lockless-unsequenced]}}
  }
}
