// Overloaded operators and conversions are calls, and an implicit copy reads the whole object.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

class Guard {
public:
  Guard() : saved(SREG) { cli(); }
  ~Guard() { SREG = saved; }

private:
  uint8_t saved;
};

struct Stamp {
  volatile uint16_t seconds;
  Stamp &operator++() { return ++seconds, *this; }
  operator uint16_t() const {
    Guard guard;
    return seconds;
  }
};

static Stamp clock;
static volatile uint16_t shown;

ISR(INT0_vect) { ++clock; }

int main() {
  EIMSK = _BV(INT0);
  sei();
  shown = clock;
  const Stamp copy = clock; // expected-warning {{[lockless-non-atomic]}}
  shown = copy;
}
