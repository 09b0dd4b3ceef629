// A handler sees a value that main holds only briefly, unless it is locked.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <lockless.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint8_t safe, exposed;
ISR(INT0_vect) {
  LOCKLESS_ASSERT(safe < 8);
  LOCKLESS_ASSERT(exposed < 8); // expected-warning {{[lockless-assertion]}}
}

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    if (++exposed >= 8) exposed = 0;
    ATOMIC_BLOCK(ATOMIC_FORCEON) { if (++safe >= 8) safe = 0; }
  }
}
