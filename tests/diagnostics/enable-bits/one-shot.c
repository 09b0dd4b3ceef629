// A handler that clears its own enable bit has finished once main sees that bit clear.
#include <avr/interrupt.h>
#include <stdint.h>

static volatile uint16_t result, shown;

ISR(ADC_vect) {
  result = ADC;
  ADCSRA &= ~_BV(ADIE);
}

int main(void) {
  sei();
  for (;;) {
    ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADIE);
    shown = result; // expected-warning {{[lockless-non-atomic]}}
    loop_until_bit_is_clear(ADCSRA, ADIE);
    shown = result;
  }
}
