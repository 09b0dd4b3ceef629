// A struct is copied out, edited and copied back.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

struct stats { uint8_t errors, mode; };
static volatile struct stats stats;
ISR(INT0_vect) { stats.errors++; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    struct stats copy;
    ATOMIC_BLOCK(ATOMIC_FORCEON) { copy = stats; }
    copy.mode = PINB;
    ATOMIC_BLOCK(ATOMIC_FORCEON) { stats = copy; } // expected-warning {{[lockless-lost-update]}}
  }
}
