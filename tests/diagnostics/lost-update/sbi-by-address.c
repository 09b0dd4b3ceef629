// Only the lowest 32 I/O registers have sbi and cbi.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

ISR(INT0_vect) {
  GPIOR0 ^= 0x80;
  GPIOR1 ^= 0x80;
  TCCR2A ^= 0x80;
}

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    GPIOR0 |= 1;
    GPIOR0 &= ~2;
    GPIOR1 |= 1; // expected-warning {{[lockless-lost-update]}}
    TCCR2A &= ~2; // expected-warning {{[lockless-lost-update]}}
  }
}
