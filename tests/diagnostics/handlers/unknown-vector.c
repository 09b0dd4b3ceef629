// A vector without a known enable bit can run whenever the I bit is set.
// option: disable=incomplete
#include <avr/interrupt.h>
#include <stdint.h>

static volatile uint16_t strays, extras, shown;

ISR(BADISR_vect) { strays++; }
ISR(_VECTOR(90)) { extras++; }

int main(void) {
  for (;;) {
    shown = strays;
    shown = extras;
    sei();
    shown = strays; // expected-warning {{[lockless-non-atomic]}}
    shown = extras; // expected-warning {{[lockless-non-atomic]}}
    cli();
  }
}
