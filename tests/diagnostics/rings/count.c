// A count of the used slots keeps the indices apart.
// expected-no-diagnostics
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

enum { LEN = 10 };
static volatile uint16_t ring[LEN];
static volatile uint8_t head, tail, count;

ISR(ADC_vect) {
  if (count == LEN) return;
  ring[head] = ADC;
  if (++head == LEN) head = 0;
  count++;
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    if (count == 0) continue;
    OCR1A = ring[tail];
    tail = (tail + 1) % LEN;
    cli();
    count--;
    sei();
  }
}
