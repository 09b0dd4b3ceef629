// The payload is main's until it clears the flag.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t full;
static volatile uint16_t reading;
ISR(ADC_vect) {
  if (full) return;
  reading = ADC;
  full = 1;
}

int main(void) {
  ADCSRA = _BV(ADIE);
  sei();
  for (;;) {
    while (!full) {}
    OCR1A = reading;
    full = 0;
    OCR1B = reading; // expected-warning {{[lockless-non-atomic]}}
  }
}
