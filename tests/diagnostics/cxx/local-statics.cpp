// A static local is constructed on the first call only, and is one object for all callers.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

struct Meter {
  Meter() : total(PINB) {}
  volatile uint16_t total;
};

static Meter &meter() {
  static Meter instance;
  return instance;
}

static volatile uint16_t shown;

ISR(INT0_vect) { meter().total++; }

int main() {
  Meter &own = meter();
  EIMSK = _BV(INT0);
  for (;;) {
    cli();
    shown = own.total;
    sei();
    shown = own.total; // expected-warning {{[lockless-non-atomic]}}
  }
}
