// Putting a saved port back undoes what the handler did meanwhile.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

ISR(TIMER0_OVF_vect) { PORTD ^= 0x80; }

int main(void) {
  TIMSK0 = 1;
  sei();
  for (;;) {
    uint8_t control = PORTC;
    uint8_t data = PORTD;
    PORTC |= 1;
    PORTC = control;
    PORTD = data; // expected-warning {{[lockless-lost-update]}}
  }
}
