// Each index names the slot that was used last, and wraps by a mask.
// expected-no-diagnostics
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
    if (head == tail) continue;
    uint8_t next = (tail + 1) & (LEN - 1);
    OCR1A = ring[next];
    tail = next;
  }
}
