// The heap is shared with a handler that allocates.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <stdlib.h>
#include <util/atomic.h>

ISR(INT0_vect) { free(malloc(4)); }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    void *p = malloc(8); // expected-warning {{[lockless-reentrancy]}}
    ATOMIC_BLOCK(ATOMIC_FORCEON) { free(p); }
  }
}
