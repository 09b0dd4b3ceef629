// A handler is open to others from its sei to its cli.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t position;
ISR(INT0_vect) { position += 100; }
ISR(TIMER0_OVF_vect) {
  PORTB = position >> 4;
  sei();
  PORTC = position >> 4; // expected-warning {{[lockless-non-atomic]}}
  cli();
  PORTD = position >> 4;
}

int main(void) {
  EIMSK = 1;
  TIMSK0 = 1;
  sei();
  for (;;) {}
}
