// Row 3 to the letter: the variables of an ill-formed expression go to their type's bounds, and
// the handler sees that. `spare` is stored in an expression of its own and keeps its range.
// option: profile=paper
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static const uint8_t coil[4] = {9, 3, 6, 12};
static volatile uint8_t left, right, spare;

ISR(TIMER0_COMPA_vect) {
  uint8_t l = left;
  uint8_t r = right;
  uint8_t s = spare;
  PORTC = coil[l]; // expected-warning {{[lockless-array-bounds]}}
  PORTD = coil[r]; // expected-warning {{[lockless-array-bounds]}}
  GPIOR0 = coil[s];
}

int main(void) {
  TIMSK0 = _BV(OCIE0A);
  sei();
  for (;;) {
    uint8_t step = PINB & 3;
    spare = step;
    left = right = step; // expected-warning {{[lockless-unsequenced]}}
  }
}
