// The handler writes to a full ring.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

enum { LEN = 16 };
static volatile uint16_t ring[LEN];
static volatile uint8_t head, tail;

ISR(ADC_vect) {
  uint8_t used = head - tail;
  if (used <= LEN) ring[head++ % LEN] = ADC;
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    if (head == tail) continue;
    OCR1A = ring[tail % LEN]; // expected-warning {{can be torn}}
    tail++;
  }
}
