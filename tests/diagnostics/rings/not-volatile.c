// Owning a slot does not help if the compiler may move the access past the index.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

enum { LEN = 16 };
static uint16_t ring[LEN];
static volatile uint8_t head, tail;

ISR(ADC_vect) {
  uint8_t next = (head + 1) % LEN;
  if (next == tail) return;
  ring[head] = ADC;
  head = next;
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    if (head == tail) continue;
    OCR1A = ring[tail]; // expected-warning {{[lockless-non-volatile]}}
    tail = (tail + 1) % LEN;
  }
}
