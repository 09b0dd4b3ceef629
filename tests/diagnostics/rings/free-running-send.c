// The indices run through all 256 values, and are masked where they are used.
// expected-no-diagnostics
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

enum { LEN = 16 };
static volatile uint16_t ring[LEN];
static volatile uint8_t head, tail;

ISR(ADC_vect) {
  if (head == tail) return;
  OCR1A = ring[tail & (LEN - 1)];
  tail++;
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    while ((uint8_t)(head - tail) == LEN) {}
    ring[head & (LEN - 1)] = ADC;
    head++;
  }
}
