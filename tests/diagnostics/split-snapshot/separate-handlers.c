// Values split only if one run of one handler changes both.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t left, right, total;
ISR(INT0_vect) { left++; total++; }
ISR(INT1_vect) { right++; }

int main(void) {
  EIMSK = 3;
  sei();
  for (;;) {
    uint8_t l = left;
    uint8_t r = right;
    uint8_t t = total; // expected-warning {{[lockless-split-snapshot]}}
    OCR0A = l - r;
    OCR0B = t - l;
  }
}
