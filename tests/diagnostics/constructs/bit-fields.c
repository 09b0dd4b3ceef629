// A bit-field's width bounds its value, and one that spans two bytes can tear.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static const uint8_t eight[8] = {1}, six[6] = {1};
static volatile struct { uint8_t channel : 3, valid : 1; } tag;
static volatile struct { uint16_t value : 10; } sample;
static volatile uint16_t shown;

ISR(ADC_vect) {
  tag.channel = PINC;
  tag.valid = 1;
  sample.value = ADC;
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    PORTB = tag.valid;
    PORTB = eight[tag.channel];
    PORTB = six[tag.channel]; // expected-warning {{[lockless-array-bounds]}}
    shown = sample.value; // expected-warning {{[lockless-non-atomic]}}
  }
}
