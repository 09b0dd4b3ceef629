// The handler reads both halves.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t level[2];
static volatile uint8_t shown;

ISR(ADC_vect) {
  OCR1A = level[shown];
  OCR1B = level[1 - shown];
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    uint8_t hidden = 1 - shown;
    level[hidden] = ADC; // expected-warning {{can be torn}}
    shown = hidden;
  }
}
