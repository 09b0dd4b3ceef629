// Each side computes the next index twice, with `%`.
// expected-no-diagnostics
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

enum { LEN = 10 };
static volatile uint16_t ring[LEN];
static volatile uint8_t head, tail;

ISR(ADC_vect) {
  if ((head + 1) % LEN == tail) return;
  ring[head] = ADC;
  head = (head + 1) % LEN;
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    if (head == tail) continue;
    OCR1A = ring[tail];
    tail = (tail + 1) % LEN;
  }
}
