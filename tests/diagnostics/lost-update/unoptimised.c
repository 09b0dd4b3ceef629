// Without optimisation a single bit is set by a load and a store.
// flag: -O0
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

ISR(TIMER2_OVF_vect) { PORTB ^= _BV(5); }

int main(void) {
  TIMSK2 = 1;
  PORTB |= _BV(1);
  sei();
  for (;;) {
    PORTB |= _BV(0); // expected-warning {{[lockless-lost-update]}}
    PORTC |= _BV(0);
  }
}
