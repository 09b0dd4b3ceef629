// Cases refine the value switched on, and falling through carries the I bit along.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static const uint8_t replies[4] = {6, 21, 17, 19};
static volatile uint16_t received, shown;

ISR(USART_RX_vect) {
  uint8_t code = UDR0;
  received++;
  switch (code) {
  case 0 ... 3:
    UDR0 = replies[code];
    break;
  case 10:
  case 13:
    UDR0 = replies[code - 10];
    break;
  default:
    UDR0 = replies[code]; // expected-warning {{[lockless-array-bounds]}}
  }
}

int main(void) {
  UCSR0B = _BV(RXCIE0);
  for (;;) {
    cli();
    switch (PINB & 3) {
    case 0:
      sei();
      // falls through
    case 1:
      shown = received; // expected-warning {{[lockless-non-atomic]}}
      break;
    case 2:
      shown = received;
      break;
    default:
      sei();
    }
  }
}
