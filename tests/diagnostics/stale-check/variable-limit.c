// The test compares with a limit known only at run time.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t level;
ISR(ADC_vect) { level = ADCH; }

int main(void) {
  ADCSRA = _BV(ADIE);
  sei();
  for (;;) {
    uint8_t limit = PINB;
    if (level < limit) OCR0A = limit - level; // expected-warning {{[lockless-stale-check]}}
  }
}
