// The element is chosen at run time.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t bins[8];
ISR(ADC_vect) { bins[ADCH >> 5]++; }

int main(void) {
  ADCSRA = _BV(ADIE);
  sei();
  for (;;) {
    for (uint8_t i = 0; i < 8; i++) bins[i] >>= 1; // expected-warning {{[lockless-lost-update]}}
  }
}
