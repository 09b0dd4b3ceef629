// `deny` turns findings into errors.
// option: deny
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t rpm, shown;

ISR(TIMER1_CAPT_vect) { rpm = ICR1; }

int main(void) {
  TIMSK1 = _BV(ICIE1);
  shown = rpm;
  sei();
  for (;;) shown = rpm; // expected-error {{[lockless-non-atomic]}}
}
