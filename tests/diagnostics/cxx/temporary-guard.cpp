// A temporary guard lasts to the end of its full expression, or as long as a reference to it.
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

static volatile uint16_t ticks, shown;

ISR(INT0_vect) { ticks++; }

int main() {
  EIMSK = _BV(INT0);
  sei();
  for (;;) {
    Guard(), shown = ticks;
    Guard();
    shown = ticks; // expected-warning {{[lockless-non-atomic]}}
    if (Guard(), ticks > 9)
      shown = ticks; // expected-warning {{[lockless-non-atomic]}}
    {
      const Guard &kept = Guard();
      shown = ticks;
    }
    (PINB & 1) && (Guard(), shown = ticks);
    shown = ticks; // expected-warning {{[lockless-non-atomic]}}
  }
}
