// Without the test for a full ring, the handler can lap the reader.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

enum { LEN = 10 };
static volatile uint16_t ring[LEN];
static volatile uint8_t head, tail;

static uint8_t after(uint8_t at) { return at + 1 < LEN ? at + 1 : 0; }

ISR(ADC_vect) {
  uint8_t next = after(head);
  ring[head] = ADC;
  head = next;
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    while (head == tail) {}
    OCR1A = ring[tail]; // expected-warning {{can be torn}}
    tail = after(tail);
  }
}
