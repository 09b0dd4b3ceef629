// Setting one enable bit can bring back one that its handler cleared.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

ISR(TIMER1_COMPA_vect) { TIMSK1 &= ~_BV(OCIE1A); }
ISR(TIMER1_COMPB_vect) { PINB = 1; }

int main(void) {
  TIMSK1 = _BV(OCIE1A);
  sei();
  for (;;) {
    TIMSK1 |= _BV(OCIE1B); // expected-warning {{[lockless-lost-update]}}
  }
}
