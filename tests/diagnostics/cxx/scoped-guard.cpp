// A guard masks interrupts until its scope ends, whichever way control leaves it.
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

static uint16_t now() {
  Guard guard;
  if (PINB & 1) return 0;
  return ticks;
}

int main() {
  EIMSK = _BV(INT0);
  sei();
  for (;;) {
    shown = now();
    shown = ticks; // expected-warning {{[lockless-non-atomic]}}
    while (PINB & 2) {
      Guard guard;
      if (PINB & 4) break;
      if (PINB & 8) goto done;
      shown = ticks;
    }
  done:
    shown = ticks; // expected-warning {{[lockless-non-atomic]}}
    if (PINB & 16) Guard guard;
    shown = ticks; // expected-warning {{[lockless-non-atomic]}}
  }
}
