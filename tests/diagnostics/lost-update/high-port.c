// PORTH lies beyond the reach of sbi; PORTA does not.
// mcu: atmega2560
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

ISR(TIMER0_OVF_vect) {
  PORTA ^= 0x80;
  PORTH ^= 0x80;
}

int main(void) {
  TIMSK0 = 1;
  sei();
  for (;;) {
    PORTA |= 1;
    PORTH |= 1; // expected-warning {{[lockless-lost-update]}}
  }
}
