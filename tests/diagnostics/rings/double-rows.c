// Each half is a row, which main fills in a loop.
// expected-no-diagnostics
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t frame[2][20];
static volatile uint8_t shown;

ISR(ADC_vect) {
  static uint8_t column;
  OCR1A = frame[shown][column];
  if (++column == 20) column = 0;
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    for (uint8_t i = 0; i < 20; i++) frame[!shown][i] = ADC;
    shown = !shown;
  }
}
