// Rule 4 by default: stores that a sequence point orders are silent, though a handler reads both.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t direction, enabled;

ISR(TIMER0_COMPA_vect) {
  PORTC = direction;
  PORTD = enabled;
}

int main(void) {
  TIMSK0 = _BV(OCIE0A);
  sei();
  for (;;) {
    uint8_t a = PINB, b = PINC;
    direction = a, enabled = b;
    if ((direction = b) && (enabled = a)) GPIOR0 = 1;
    if ((direction = a) || (enabled = b)) GPIOR0 = 2;
    GPIOR0 = (direction = b) ? (enabled = a) : 0;
    GPIOR0 = (direction = a) | (enabled = b); // expected-warning {{[lockless-unsequenced]}}
  }
}
