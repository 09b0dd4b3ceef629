// Main fills the half `shown ^ 1`, which the handler is not showing.
// expected-no-diagnostics
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t level[2];
static volatile uint8_t shown;

ISR(ADC_vect) {
  OCR1A = level[shown];
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    uint8_t hidden = shown ^ 1;
    level[hidden] = ADC;
    shown = hidden;
  }
}
