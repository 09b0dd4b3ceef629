// Handlers do not interrupt each other, so a helper is racy only when main calls it.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t level, shown;

static uint16_t level_for_handlers(void) { return level; }

static uint16_t level_for_all(void) {
  return level; // expected-warning {{[lockless-non-atomic]}}
}

ISR(ADC_vect) { level = ADC; }

ISR(TIMER0_OVF_vect) {
  OCR0A = level_for_handlers() >> 2;
  OCR0B = level_for_all() >> 3;
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  TIMSK0 = _BV(TOIE0);
  sei();
  for (;;) shown = level_for_all();
}
