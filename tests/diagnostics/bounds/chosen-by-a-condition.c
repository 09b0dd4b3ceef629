// A handler's flag picks the index within one expression.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t alarm;
static uint8_t tones[4];
ISR(INT0_vect) { alarm = 1; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    PORTB = tones[alarm ? 4 : 0]; // expected-warning {{[lockless-array-bounds]}}
  }
}
