// A handler that races with itself in many places gets one finding.
#include <avr/interrupt.h>
#include <stdint.h>

static volatile uint8_t a, b, c, d, e, f;

ISR(TIMER0_OVF_vect, ISR_NOBLOCK) { // expected-warning {{[lockless-reentrancy]}}
  a++;
  b++;
  c++;
  d++;
  e++;
  f++;
}

int main(void) {
  TIMSK0 = _BV(TOIE0);
  sei();
  for (;;) {}
}
