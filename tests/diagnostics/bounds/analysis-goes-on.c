// After an overrun the index is unchanged, the value read is unknown, and no other object is
// taken to be overwritten.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static const uint8_t slot_of[4] = {0, 1, 1, 0};
static volatile uint8_t seen[4], bank, outputs[2];

ISR(USART_RX_vect) {
  uint8_t address = UDR0 & 7;
  seen[address] = 200; // expected-warning {{[lockless-array-bounds]}}
  PORTC = outputs[bank];
  uint8_t slot = slot_of[address]; // expected-warning {{[lockless-array-bounds]}}
  PORTD = outputs[slot]; // expected-warning {{[lockless-array-bounds]}}
  PORTD = outputs[slot_of[address & 3]];
}

int main(void) {
  UCSR0B = _BV(RXCIE0);
  sei();
  for (;;) bank = PINB & 1;
}
