// The slot and the next are given up between the two members.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

enum { LEN = 4 };
struct sample {
  uint16_t level, time;
};
static volatile struct sample ring[LEN];
static volatile uint8_t head, tail;

ISR(ADC_vect) {
  uint8_t next = (head + 1) % LEN;
  if (next == tail) return;
  volatile struct sample *slot = &ring[head];
  slot->level = ADC;
  slot->time = ADC;
  head = next;
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    if (head == tail) continue;
    volatile struct sample *slot = &ring[tail];
    OCR1A = slot->level;
    tail = (tail + 2) % LEN;
    OCR1B = slot->time; // expected-warning {{can be torn}}
  }
}
