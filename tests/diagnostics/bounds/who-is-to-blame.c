// An index is reported if it is certainly wrong, or doubtful because of a handler's code or data.
// A doubtful index that is main's alone is left to `unproved-bounds`.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t levels[10], remote;

ISR(USART_RX_vect) {
  remote = UDR0;
  PORTC = levels[PIND]; // expected-warning {{[lockless-array-bounds]}}
}

static uint8_t level_at(uint8_t index) {
  return levels[index]; // expected-warning {{[lockless-array-bounds]}}
}

int main(void) {
  UCSR0B = _BV(RXCIE0);
  sei();
  for (;;) {
    PORTB = levels[PINB];
    PORTB = levels[remote / 26];
    PORTB = levels[remote / 25]; // expected-warning {{[lockless-array-bounds]}}
    if (PINC & 1) PORTB = level_at(sizeof levels);
  }
}
