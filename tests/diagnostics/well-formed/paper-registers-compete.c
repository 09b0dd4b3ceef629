// In the paper's profile every volatile access competes, even one that no handler shares.
// option: profile=paper
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t beats;

ISR(TIMER0_OVF_vect) { beats = TCNT2; }

int main(void) {
  TIMSK0 = _BV(TOIE0);
  sei();
  for (;;) {
    uint8_t mask = PINC;
    PORTB = beats & mask;
    PORTB = beats & PINC; // expected-warning {{[lockless-unsequenced]}}
  }
}
