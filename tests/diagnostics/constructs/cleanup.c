// Cleanup functions run on every way out of a scope, in the reverse order of their variables.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

#define ON_EXIT(function) __attribute__((cleanup(function), unused))

static volatile uint16_t flow, shown;

ISR(INT1_vect) { flow++; }

static void unmask(const uint8_t *unused) { sei(); }
static void log_inside(const uint8_t *unused) { shown = flow; }

static void log_outside(const uint8_t *unused) {
  shown = flow; // expected-warning {{[lockless-non-atomic]}}
}

int main(void) {
  EIMSK = _BV(INT1);
  for (;;) {
    cli();
    uint8_t last ON_EXIT(log_outside) = 0;
    uint8_t guard ON_EXIT(unmask) = 0;
    uint8_t first ON_EXIT(log_inside) = 0;
    if (PINB & 1) continue;
    if (PINB & 2) break;
    shown = flow;
  }
  for (;;) shown = flow; // expected-warning {{[lockless-non-atomic]}}
}
