// A write to PINB toggles PORTB in one step, which a wider update can undo.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

ISR(TIMER0_OVF_vect) { PINB = _BV(5); }

int main(void) {
  TIMSK0 = 1;
  sei();
  for (;;) {
    PINB = _BV(0);
    PORTD ^= 3;
    PORTB ^= 3; // expected-warning {{[lockless-lost-update]}}
  }
}
