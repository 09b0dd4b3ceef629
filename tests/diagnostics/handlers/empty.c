// An EMPTY_INTERRUPT touches nothing, and its bare reti needs no remark.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t seconds, shown;

EMPTY_INTERRUPT(ADC_vect);
ISR(TIMER2_OVF_vect) { seconds++; }

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    TIMSK2 = 0;
    shown = seconds;
    TIMSK2 = _BV(TOIE2);
    shown = seconds; // expected-warning {{[lockless-non-atomic]}}
  }
}
