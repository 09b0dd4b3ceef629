// The index of an lvalue is unsequenced with the right side, so a reading may land in the slot of
// another channel.
#include <avr/interrupt.h>
#include <stdint.h>

static volatile uint8_t channel, reading;
static volatile uint8_t readings[4];

ISR(ADC_vect) {
  reading = ADCH;
  channel = (channel + 1) & 3;
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    readings[channel] = 0;
    readings[channel] = reading; // expected-warning {{[lockless-unsequenced]}}
    cli();
    readings[channel] = reading;
    sei();
  }
}
