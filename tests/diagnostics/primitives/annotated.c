// A LOCKLESS_ATOMIC function is one step, with all that it calls. Its unmarked twin is not, and
// neither is the evaluation of its arguments.
#include <avr/interrupt.h>
#include <lockless.h>
#include <stdint.h>

static volatile uint32_t distance, shown;

ISR(INT0_vect) { distance += 3; }

static uint32_t fetch(const volatile uint32_t *from) { return *from; }

LOCKLESS_ATOMIC static uint32_t load_at_once(const volatile uint32_t *from) { return fetch(from); }
LOCKLESS_ATOMIC static void display(uint32_t value) { shown = value; }

static uint32_t load_bytewise(const volatile uint32_t *from) {
  return *from; // expected-warning {{[lockless-non-atomic]}}
}

int main(void) {
  EIMSK = _BV(INT0);
  sei();
  for (;;) {
    display(load_at_once(&distance));
    display(load_bytewise(&distance));
    display(distance); // expected-warning {{[lockless-non-atomic]}}
  }
}
