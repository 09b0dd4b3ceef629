// A local variable is shared once a handler has its address.
#include <avr/interrupt.h>
#include <stdint.h>

static volatile uint16_t *volatile counter;
static volatile uint16_t shown;

ISR(INT0_vect) {
  if (counter) ++*counter;
}

int main(void) {
  volatile uint16_t lent = 0, kept = 1000;
  counter = &lent;
  EIMSK = _BV(INT0);
  sei();
  for (;;) {
    shown = kept++;
    shown = lent; // expected-warning {{[lockless-non-atomic]}}
  }
}
