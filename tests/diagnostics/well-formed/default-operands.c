// Rules 1 to 3 by default: two reads are reported only if one handler writes both.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint8_t minimum, maximum, button, limit = 9;

ISR(ADC_vect) {
  uint8_t sample = ADCH;
  if (sample < minimum) minimum = sample;
  if (sample > maximum) maximum = sample;
  PORTC = limit;
}

ISR(INT0_vect) { button = PIND; }

int main(void) {
  minimum = 255;
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  EIMSK = _BV(INT0);
  sei();
  for (;;) {
    PORTB = maximum;
    PORTB = ~minimum;
    PORTB = maximum & PINC;
    PORTB = maximum > limit;
    PORTB = maximum ^ button;
    PORTB = maximum - minimum; // expected-warning {{[lockless-unsequenced]}}
    PORTB = !(uint8_t)((minimum + maximum) / 2); // expected-warning {{[lockless-unsequenced]}}
    ATOMIC_BLOCK(ATOMIC_FORCEON) { PORTB = maximum - minimum; }
  }
}
