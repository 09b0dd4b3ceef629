// A handler's accesses are found through a callback, and the pointer itself is two bytes wide.
#include <avr/interrupt.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint16_t ups, downs, never, shown;

static void count_up(void) { ups++; }
static void count_down(void) { downs++; }
static void count_never(void) { never++; }

static void (*volatile on_edge)(void) = count_up;
static void (*volatile on_idle)(void) = count_never;

ISR(INT0_vect) { on_edge(); }

int main(void) {
  EIMSK = _BV(INT0);
  sei();
  shown = downs;
  ATOMIC_BLOCK(ATOMIC_FORCEON) { on_edge = count_down; }
  shown = ups;
  shown = downs; // expected-warning {{[lockless-non-atomic]}}
  on_edge = count_up; // expected-warning {{[lockless-non-atomic]}}
  for (;;) {
    on_idle();
    shown = never;
  }
}
