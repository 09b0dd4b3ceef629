// strdup allocates, so it shares the heap with free.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <stdlib.h>

#include <string.h>
static void *volatile kept;
ISR(INT0_vect) { free(malloc(2)); }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    kept = strdup("x"); // expected-warning {{[lockless-reentrancy]}}
  }
}
