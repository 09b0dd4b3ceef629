// A time-out that clears the flag takes the payload from main.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t full;
static volatile uint16_t value;
ISR(ADC_vect) { if (!full) { value = ADC; full = 1; } }
ISR(TIMER0_OVF_vect) { full = 0; }

int main(void) {
  ADCSRA = _BV(ADIE), TIMSK0 = 1;
  sei();
  for (;;) {
    if (full) OCR1A = value; // expected-warning {{[lockless-non-atomic]}}
  }
}
