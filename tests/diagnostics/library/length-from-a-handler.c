// A copy is checked against its destination when its length comes off the wire.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <string.h>

static volatile uint8_t announced;
static uint8_t inbox[256], name[16];

ISR(USART_RX_vect) { announced = UDR0; }

int main(void) {
  UCSR0B = _BV(RXCIE0);
  sei();
  for (;;) {
    uint8_t length = announced;
    if (length <= sizeof name) memcpy(name, inbox, length);
    memcpy(name, inbox, length); // expected-warning {{[lockless-array-bounds]}}
    PORTB = name[0];
  }
}
