// `disable` takes a list, and leaves the other checks on.
// option: disable=write-write,non-volatile
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t mode;
static volatile uint16_t count, shown;
static uint8_t plain;

ISR(INT0_vect) {
  mode = PINC;
  plain = PIND;
  count++;
}

int main(void) {
  EIMSK = _BV(INT0);
  sei();
  for (;;) {
    mode = 0;
    PORTB = plain;
    shown = count; // expected-warning {{[lockless-non-atomic]}}
  }
}
