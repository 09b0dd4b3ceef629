// A handler can re-enter itself amid an update of its own state; the lost update names it.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

ISR(TIMER0_OVF_vect, ISR_NOBLOCK) {
  static volatile uint8_t column;
  column = (column + 1) & 7; // expected-warning {{[lockless-lost-update]}}
}

int main(void) {
  TIMSK0 = 1;
  sei();
  for (;;) {
    PINB = 1;
  }
}
