// A store that forces the only bit that the handler changes undoes nothing.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

ISR(TIMER0_OVF_vect) { PORTD |= _BV(4); }

int main(void) {
  TIMSK0 = _BV(TOIE0);
  sei();
  for (;;) {
    PORTD |= 0x30;
    PORTD = (PORTD & 0x0f) | 0x50;
    PORTD |= 0x03; // expected-warning {{[lockless-lost-update]}}
    PORTD = (PORTD & 0xf0) | 0x05; // expected-warning {{[lockless-lost-update]}}
  }
}
