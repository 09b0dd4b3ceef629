// The index is published before its slot is written.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

enum { LEN = 16 };
static volatile uint16_t ring[LEN];
static volatile uint8_t head, tail;

ISR(ADC_vect) {
  if (head == tail) return;
  uint8_t next = (tail + 1) & (LEN - 1);
  tail = next;
  OCR1A = ring[next];
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    uint8_t next = (head + 1) & (LEN - 1);
    while (next == tail) {}
    head = next;
    ring[next] = ADC; // expected-warning {{can be torn}}
  }
}
