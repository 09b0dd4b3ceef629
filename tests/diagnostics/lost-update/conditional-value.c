// Both arms of a choice carry the old bits.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

ISR(INT0_vect) { PORTD ^= 0x80; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    uint8_t v = PORTD;
    if (PINB & 1) v |= 3;
    else v &= ~3;
    PORTD = v; // expected-warning {{[lockless-lost-update]}}
    v = PORTD;
    v = PINC;
    PORTD = v;
  }
}
