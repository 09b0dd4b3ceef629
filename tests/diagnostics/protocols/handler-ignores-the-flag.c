// A hand-off fails if one path of the handler skips the test.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t full;
static volatile uint16_t value;
ISR(ADC_vect) {
  if (!full || (PINB & 1)) value = ADC;
  full = 1;
}

int main(void) {
  ADCSRA = _BV(ADIE);
  sei();
  for (;;) {
    if (full) {
      OCR1A = value; // expected-warning {{[lockless-non-atomic]}}
      full = 0;
    }
  }
}
