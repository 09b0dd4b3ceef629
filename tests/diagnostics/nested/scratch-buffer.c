// A second run overwrites the scratch value that the first still needs.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

ISR(TIMER0_OVF_vect, ISR_NOBLOCK) {
  static volatile uint8_t scratch;
  scratch = PINB; // expected-warning {{[lockless-write-write]}}
  PORTC = 0;
  PORTD = scratch;
}

int main(void) {
  TIMSK0 = 1;
  sei();
  for (;;) {
    PINB = 1;
  }
}
