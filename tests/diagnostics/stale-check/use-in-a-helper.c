// The later read lies in a callee.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t divisor;
ISR(INT0_vect) { divisor = PINB; }
static void scale(void) {
  OCR0A = 255 / divisor; // expected-warning {{[lockless-stale-check]}}
}

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    if (divisor) scale();
  }
}
