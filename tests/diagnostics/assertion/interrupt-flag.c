// A helper can demand that interrupts are off.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <lockless.h>
#include <stdint.h>
#include <util/atomic.h>

#define MUST_BE_LOCKED() LOCKLESS_ASSERT(!(SREG & _BV(SREG_I)))
static void inner(void) { MUST_BE_LOCKED(); }
static void careless(void) {
  MUST_BE_LOCKED(); // expected-warning {{[lockless-assertion]}}
}
ISR(INT0_vect) { inner(); careless(); }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { inner(); }
    careless();
  }
}
