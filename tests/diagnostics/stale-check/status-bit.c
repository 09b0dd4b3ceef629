// A test of one bit goes stale only if the handler changes that bit.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t a, b;
ISR(INT0_vect) { a ^= 0x80; b ^= 1; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    if (a & 0x80) PORTB = a; // expected-warning {{[lockless-stale-check]}}
    if (b & 0x80) PORTC = b;
  }
}
