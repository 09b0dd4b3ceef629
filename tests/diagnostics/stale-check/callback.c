// A handler can clear the callback between its test and its call.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static void blink(void) { PINB = 1; }
static void (*volatile on_idle)(void) = blink;
ISR(INT0_vect) { on_idle = 0; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) ATOMIC_BLOCK(ATOMIC_FORCEON) {
    if (on_idle) on_idle();
    if (on_idle) {
      NONATOMIC_BLOCK(NONATOMIC_FORCEOFF) { PORTC = 1; }
      on_idle(); // expected-warning {{[lockless-stale-check]}}
    }
  }
}
