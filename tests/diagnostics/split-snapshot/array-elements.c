// Two bytes of an array make one word.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t raw[2];
ISR(ADC_vect) { raw[0] = ADCL; raw[1] = ADCH; }
static uint16_t word(uint8_t high, uint8_t low) { return high << 8 | low; }

int main(void) {
  ADCSRA = _BV(ADIE);
  sei();
  for (;;) {
    uint8_t low = raw[0];
    uint8_t high = raw[1]; // expected-warning {{[lockless-split-snapshot]}}
    OCR1A = word(high, low);
  }
}
