// Whether a handler can run goes by its enable bit, not by whether its timer was started.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t laps, shown;

ISR(TIMER0_OVF_vect) { laps++; }

int main(void) {
  sei();
  TCCR0B = _BV(CS00);
  shown = laps;
  TCCR0B = 0;
  TIMSK0 = _BV(TOIE0);
  for (;;) shown = laps; // expected-warning {{[lockless-non-atomic]}}
}
