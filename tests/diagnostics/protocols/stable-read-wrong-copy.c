// A value that differs from the next read may be torn.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t t;
ISR(INT0_vect) { t++; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    uint16_t a = t; // expected-warning {{[lockless-non-atomic]}}
    if (a != t) OCR1A = a;
  }
}
