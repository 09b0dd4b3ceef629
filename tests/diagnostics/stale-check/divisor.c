// A divisor that was tested can be zero when it is read again; a copy cannot.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t period;
ISR(INT0_vect) { period = TCNT0; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    if (period != 0)
      OCR2A = 200 / period; // expected-warning {{[lockless-stale-check]}}
    uint8_t copy = period;
    if (copy != 0) OCR2B = 200 / copy;
  }
}
