// Localization only saves time: without it the same lines are reported and the same are proved.
// option: localize=off
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t history[5], newest;
static volatile uint16_t sum, shown;

static uint8_t advance(uint8_t at) { return at >= 4 ? 0 : at + 1; }

ISR(ADC_vect) {
  newest = advance(newest);
  history[newest] = ADCH;
  sum += ADCH;
}

static void show_oldest(void) { PORTB = history[advance(newest)]; }

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    show_oldest();
    shown = sum; // expected-warning {{[lockless-non-atomic]}}
  }
}
