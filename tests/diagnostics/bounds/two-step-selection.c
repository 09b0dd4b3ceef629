// Between the two stores the handler sees a new table with the old index.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static const uint8_t small[2] = {1, 2}, large[6] = {1, 2, 3};
static volatile uint8_t use_large, at;
ISR(TIMER0_OVF_vect) {
  if (use_large) PORTB = large[at];
  else PORTB = small[at]; // expected-warning {{[lockless-array-bounds]}}
}

int main(void) {
  TIMSK0 = 1;
  sei();
  for (;;) {
    use_large = 1;
    at = 5;
    use_large = 0;
    at = 1;
  }
}
