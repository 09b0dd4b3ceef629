// A reference is the object that it is bound to: as a parameter, a member or a result, and for a
// register too.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t ticks, quiet, shown;

ISR(INT0_vect) { ticks++; }

struct Source {
  volatile uint8_t &mask;
  volatile uint16_t &count;

  uint16_t read() const {
    mask &= ~_BV(INT0);
    const uint16_t result = count;
    mask |= _BV(INT0);
    return result;
  }
};

static volatile uint16_t &pick(bool shared) { return shared ? ticks : quiet; }

int main() {
  const Source source = {EIMSK, ticks};
  sei();
  for (;;) {
    shown = source.read();
    shown = pick(false);
    shown = pick(true); // expected-warning {{[lockless-non-atomic]}}
  }
}
