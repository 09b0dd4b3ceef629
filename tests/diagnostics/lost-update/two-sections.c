// Locking the read and the store apart leaves a gap between them.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint16_t pulses;
ISR(INT0_vect) { pulses++; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    uint16_t n;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { n = pulses; }
    n /= 2;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
      pulses = n; // expected-warning {{[lockless-lost-update]}}
    }
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { pulses /= 2; }
  }
}
