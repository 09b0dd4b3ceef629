// A handler that prints waits for room that only another handler makes.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t head, tail;
ISR(USART_UDRE_vect) { if (tail != head) tail = (tail + 1) & 7; }
ISR(INT0_vect) {
  uint8_t next = (head + 1) & 7;
  while (next == tail) {} // expected-warning {{[lockless-deadlock]}}
  head = next;
}

int main(void) {
  EIMSK = 1, UCSR0B = _BV(UDRIE0);
  sei();
  for (;;) {
    PINB = 1;
  }
}
