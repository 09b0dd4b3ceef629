// sbi and cbi take one constant bit, and cannot toggle.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

ISR(TIMER2_OVF_vect) { PORTB ^= _BV(5); }

int main(void) {
  TIMSK2 = 1;
  sei();
  for (;;) {
    uint8_t pin = PINC & 3;
    PORTB |= _BV(0);
    PORTB = PORTB & ~_BV(0);
    PORTB |= _BV(pin); // expected-warning {{[lockless-lost-update]}}
    PORTB &= ~(_BV(0) | _BV(1)); // expected-warning {{[lockless-lost-update]}}
    PORTB ^= _BV(2); // expected-warning {{[lockless-lost-update]}}
  }
}
