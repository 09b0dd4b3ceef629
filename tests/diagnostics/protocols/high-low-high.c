// Reading the high part again shows that no carry came between.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t high, low;
ISR(INT0_vect) { if (++low == 0) high++; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    uint8_t h, l;
    do {
      h = high;
      l = low;
    } while (h != high);
    OCR1A = h << 8 | l;
    h = high;
    l = low; // expected-warning {{[lockless-split-snapshot]}}
    OCR1B = h << 8 | l;
  }
}
