// The writer can get a whole lap ahead.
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
    ring[head & (LEN - 1)] = ADC; // expected-warning {{can be torn}}
    head++;
  }
}
