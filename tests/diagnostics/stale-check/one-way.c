// A handler that only raises a level cannot undo a lower bound.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t level;
ISR(INT0_vect) { if (level < 100) level++; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    if (level > 10) OCR0A = level;
    if (level < 10)
      OCR0B = level; // expected-warning {{[lockless-stale-check]}}
  }
}
