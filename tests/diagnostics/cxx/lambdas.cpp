// A lambda runs where it is called: in a handler through a pointer, or inside a masked section. A
// capture by value is read where the lambda is made.
// flag: -std=gnu++14
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t ticks, shown;
static void (*callback)();

ISR(INT0_vect) { callback(); }

template <typename Body> static void masked(Body body) {
  cli();
  body();
  sei();
}

int main() {
  callback = [] { ticks++; };
  EIMSK = _BV(INT0);
  sei();
  volatile uint16_t &source = ticks;
  for (;;) {
    uint16_t copy;
    masked([&] { copy = source; });
    masked([early = ticks] { shown = early; }); // expected-warning {{[lockless-non-atomic]}}
    [&] { copy = source; }(); // expected-warning {{[lockless-non-atomic]}}
  }
}
