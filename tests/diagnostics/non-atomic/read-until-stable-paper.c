// The paper's profile makes no exception for a read that is repeated until it is stable.
// option: profile=paper
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t period, shown;

ISR(TIMER1_CAPT_vect) { period = ICR1; }

int main(void) {
  TIMSK1 = _BV(ICIE1);
  sei();
  for (;;) {
    uint16_t first = period; // expected-warning {{[lockless-non-atomic]}}
    uint16_t second = period; // expected-warning {{[lockless-non-atomic]}}
    if (first == second) shown = first;
    cli();
    shown = period;
    sei();
  }
}
