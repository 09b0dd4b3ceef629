// Operations on an _Atomic object are one step, and need no volatile.
// flag: -Wno-atomic-alignment
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdatomic.h>
#include <stdint.h>

static _Atomic uint16_t events, limit;
static volatile uint16_t ordinary, shown;

ISR(INT0_vect) {
  if (events < limit) events++;
  ordinary++;
}

int main(void) {
  EIMSK = _BV(INT0);
  sei();
  for (;;) {
    limit = 300 + PINB;
    atomic_store(&limit, 1000);
    shown = events;
    shown = atomic_load_explicit(&events, memory_order_relaxed);
    shown = ordinary; // expected-warning {{[lockless-non-atomic]}}
  }
}
