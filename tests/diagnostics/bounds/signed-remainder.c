// The remainder of a negative position is negative.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile int8_t position;
static const uint8_t coil[4] = {9, 3, 6, 12};
ISR(INT0_vect) { position += PINB & 1 ? 1 : -1; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    PORTC = coil[position & 3];
    PORTD = coil[position % 4]; // expected-warning {{[lockless-array-bounds]}}
  }
}
