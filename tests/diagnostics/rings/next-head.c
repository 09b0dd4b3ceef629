// The producer keeps the index after its own in a variable.
// expected-no-diagnostics
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

enum { LEN = 6 };
static volatile uint16_t ring[LEN];
static volatile uint8_t head, tail;
static uint8_t next_head = 1;

ISR(ADC_vect) {
  if (head == tail) return;
  OCR1A = ring[tail];
  if (++tail == LEN) tail = 0;
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    if (tail == next_head) continue;
    ring[head] = ADC;
    head = next_head;
    if (++next_head == LEN) next_head = 0;
  }
}
