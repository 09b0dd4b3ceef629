// Row 3 in the default profile: reading a shared pair in no fixed order is reported, and the
// variables keep their ranges for the handler.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static const uint8_t coil[4] = {9, 3, 6, 12};
static volatile uint8_t left, right;

ISR(TIMER0_COMPA_vect) {
  PORTC = coil[left];
  PORTD = coil[right];
}

int main(void) {
  TIMSK0 = _BV(OCIE0A);
  sei();
  for (;;) {
    uint8_t step = PINB & 3;
    left = step;
    right = step;
    left = right = 3 - step; // expected-warning {{[lockless-unsequenced]}}
  }
}
