// The old value waits in a field of a local struct.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint8_t count;
ISR(INT0_vect) { count++; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    struct { uint8_t n; } copy;
    copy.n = count;
    ATOMIC_BLOCK(ATOMIC_FORCEON) { count = copy.n - 1; } // expected-warning {{[lockless-lost-update]}}
  }
}
