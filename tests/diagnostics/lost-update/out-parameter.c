// The old value travels through an out-parameter.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint8_t count;
ISR(INT0_vect) { count++; }
static void fetch(uint8_t *out) { *out = count; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    uint8_t n;
    fetch(&n);
    ATOMIC_BLOCK(ATOMIC_FORCEON) { count = n - 1; } // expected-warning {{[lockless-lost-update]}}
  }
}
