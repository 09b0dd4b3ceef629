// A guard that is returned or passed by value is built once and destroyed once. A real copy
// unmasks early.
// flag: -std=gnu++98
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

struct Guard {
  Guard() { cli(); }
  ~Guard() { sei(); }
};

static volatile uint16_t ticks, shown;

ISR(INT0_vect) { ticks++; }

static Guard unnamed() { return Guard(); }

static Guard named() {
  Guard guard;
  return guard;
}

static void show(Guard) { shown = ticks; }

int main() {
  EIMSK = _BV(INT0);
  sei();
  for (;;) {
    show(unnamed());
    {
      Guard guard = named();
      shown = ticks;
      show(guard);
      shown = ticks; // expected-warning {{[lockless-non-atomic]}}
    }
  }
}
