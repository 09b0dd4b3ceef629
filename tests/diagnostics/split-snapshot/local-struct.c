// The two loads meet in a local struct.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t high, low;
ISR(INT0_vect) { if (++low == 0) high++; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    struct { uint8_t h, l; } t;
    t.h = high;
    t.l = low; // expected-warning {{[lockless-split-snapshot]}}
    OCR1A = t.h << 8 | t.l;
  }
}
