// Masking protects an update only from the handler that is masked.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t queued;
ISR(USART_RX_vect) { queued += UDR0 & 1; }
ISR(USART_TX_vect) { PORTB = 0; }

int main(void) {
  UCSR0B = _BV(RXCIE0) | _BV(TXCIE0);
  sei();
  for (;;) {
    UCSR0B &= ~_BV(RXCIE0);
    queued--;
    UCSR0B = _BV(RXCIE0);
    queued--; // expected-warning {{[lockless-lost-update]}}
    UCSR0B |= _BV(TXCIE0);
  }
}
