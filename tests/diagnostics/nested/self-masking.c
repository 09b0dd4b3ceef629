// A handler that masks itself keeps its own state, but not what it shares.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t runs, errors;
ISR(INT0_vect) { errors++; }
ISR(TIMER0_OVF_vect) {
  TIMSK0 &= ~_BV(TOIE0);
  sei();
  runs++;
  errors--; // expected-warning {{[lockless-lost-update]}}
  cli();
  TIMSK0 |= _BV(TOIE0);
}

int main(void) {
  EIMSK = 1;
  TIMSK0 = 1;
  sei();
  for (;;) {}
}
