// A MIN macro reads its argument twice.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

#define MIN(a, b) ((a) < (b) ? (a) : (b))
static volatile uint8_t demand;
ISR(ADC_vect) { demand = ADCH; }
static uint8_t smaller(uint8_t a, uint8_t b) { return MIN(a, b); }

int main(void) {
  ADCSRA = _BV(ADIE);
  sei();
  for (;;) {
    OCR0A = MIN(demand, 180); // expected-warning {{[lockless-stale-check]}}
    OCR0B = smaller(demand, 180);
  }
}
