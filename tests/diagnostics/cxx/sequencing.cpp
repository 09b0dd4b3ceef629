// Since C++17, the operands of `<<` and `=` are evaluated in a fixed order, overloaded or not.
// Those of `+` are not.
// flag: -std=gnu++17
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t level, shown;

ISR(INT0_vect) { level++; }

static uint8_t take() { return level; }

struct Log {
  Log &operator<<(uint8_t value) { return shown = value, *this; }
};

int main() {
  EIMSK = _BV(INT0);
  sei();
  for (;;) {
    Log() << take() << level;
    shown = take() << level;
    shown = take() + level; // expected-warning {{[lockless-unsequenced]}}
  }
}
