// The reader goes ahead in an empty ring.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

enum { LEN = 16 };
static volatile uint16_t ring[LEN];
static volatile uint8_t head, tail;

ISR(ADC_vect) {
  uint8_t next = (head + 1) & (LEN - 1);
  if (next == tail) return;
  head = next;
  ring[next] = ADC;
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    uint8_t next = (tail + 1) & (LEN - 1);
    OCR1A = ring[next]; // expected-warning {{can be torn}}
    tail = next;
  }
}
