// A length from the wire bounds nothing.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static uint8_t body[8], state, want, got;
ISR(USART_RX_vect) {
  uint8_t c = UDR0;
  switch (state) {
  case 0:
    if (c <= sizeof body) { want = c; got = 0; state = 1; }
    break;
  case 1:
    body[got++] = c; // expected-warning {{[lockless-array-bounds]}}
    if (got == want) state = 0;
  }
}

int main(void) {
  UCSR0B = _BV(RXCIE0);
  sei();
  for (;;) {}
}
