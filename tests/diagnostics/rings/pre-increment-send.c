// The handler consumes, and each index names the slot that was used last.
// expected-no-diagnostics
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
    ring[next] = ADC;
    head = next;
  }
}
