// A pointer that walks a buffer is bounded by its comparison with the end.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static uint8_t good[20], bad[20];

ISR(SPI_STC_vect) {
  static uint8_t *at = good;
  *at++ = SPDR;
  if (at >= good + sizeof good) at = good;
}

ISR(USART_RX_vect) {
  static uint8_t *at = bad;
  *at++ = UDR0; // expected-warning {{[lockless-array-bounds]}}
  if (at > bad + sizeof bad) at = bad;
}

int main(void) {
  SPCR = _BV(SPE) | _BV(SPIE);
  UCSR0B = _BV(RXCIE0);
  sei();
  for (;;) {}
}
