// The handler does not test for an empty ring.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

enum { LEN = 12 };
static volatile uint16_t ring[LEN];
static volatile uint8_t head, tail;

ISR(ADC_vect) {
  OCR1A = ring[tail];
  if (++tail == LEN) tail = 0;
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    uint8_t next = head;
    if (++next == LEN) next = 0;
    while (next == tail) {}
    ring[head] = ADC; // expected-warning {{can be torn}}
    head = next;
  }
}
