// The message names the width, the direction, the variable and the handler as the source does.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint32_t millis;
static volatile uint16_t threshold;
static volatile uint32_t shown;

ISR(TIMER2_COMPA_vect) { millis++; }
ISR(ADC_vect) { PORTC = ADC > threshold; }

int main(void) {
  TIMSK2 = _BV(OCIE2A);
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    // expected-warning@+1 {{4-byte read of 'millis' can be torn by TIMER2_COMPA_vect [lockless-non-atomic]}}
    shown = millis;
    // expected-warning-re@+1 {{2-byte write {{.*}}'threshold'{{.*}} ADC_vect{{.*}}[lockless-non-atomic]}}
    threshold = PINB * 4;
  }
}
