// A guard of <= lets the count reach the size.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t a[8], b[8], na, nb;
ISR(USART_RX_vect) {
  uint8_t c = UDR0;
  if (na < sizeof a) a[na++] = c;
  if (nb <= sizeof b)
    b[nb++] = c; // expected-warning {{[lockless-array-bounds]}}
}

int main(void) {
  UCSR0B = _BV(RXCIE0);
  sei();
  for (;;) {}
}
