// A handler that re-enters itself interrupts its own call to rand.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <stdlib.h>
#include <util/atomic.h>

ISR(TIMER0_OVF_vect, ISR_NOBLOCK) {
  PORTB = rand(); // expected-warning {{[lockless-reentrancy]}}
  ATOMIC_BLOCK(ATOMIC_FORCEON) { PORTC = rand(); }
}

int main(void) {
  TIMSK0 = 1;
  sei();
  for (;;) {
    PINB = 1;
  }
}
