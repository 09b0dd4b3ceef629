// The result is safe once the handler has cleared its enable bit.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t echo;
ISR(TIMER1_CAPT_vect) {
  echo = ICR1;
  TIMSK1 = 0;
}

int main(void) {
  sei();
  for (;;) {
    TIMSK1 = _BV(ICIE1);
    PORTB = echo >> 4; // expected-warning {{[lockless-non-atomic]}}
    while (TIMSK1 & _BV(ICIE1)) {}
    PORTD = echo >> 4;
  }
}
