// An array inside a struct ends at its own length, not at the struct's.
#include <avr/interrupt.h>
#include <stdint.h>

static struct {
  uint8_t length;
  uint8_t payload[8];
  uint8_t trailer[24];
} message;

ISR(TWI_vect) {
  uint8_t at = TWDR & 15;
  message.trailer[at] = 0;
  message.payload[at] = 0; // expected-warning {{[lockless-array-bounds]}}
}

int main(void) {
  TWCR = _BV(TWEN) | _BV(TWIE);
  sei();
  for (;;) {}
}
