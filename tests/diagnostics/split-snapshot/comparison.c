// A comparison of two loads is one value.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t lowest, highest;
ISR(ADC_vect) { lowest = ADCH / 2; highest = lowest + 10; }

int main(void) {
  ADCSRA = _BV(ADIE);
  sei();
  for (;;) {
    uint8_t a = lowest;
    uint8_t b = highest; // expected-warning {{[lockless-split-snapshot]}}
    if (a > b) PORTB = 1;
  }
}
