// The handler writes only in a state that it reaches after many runs.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t result, unused;
static uint8_t state, runs;
ISR(ADC_vect) {
  switch (state) {
  case 0: if (++runs == 200) state = 1; break;
  case 1: state = 2; break;
  case 2: result = ADC; break;
  default: unused = ADC;
  }
}

int main(void) {
  ADCSRA = _BV(ADIE);
  sei();
  for (;;) {
    OCR1A = result; // expected-warning {{[lockless-non-atomic]}}
    OCR1B = unused;
  }
}
