// The new port value is looked up from the old one.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static const uint8_t next[4] = {1, 2, 3, 0};
ISR(INT0_vect) { PORTB = 0; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    PORTB = next[PORTB & 3]; // expected-warning {{[lockless-lost-update]}}
  }
}
