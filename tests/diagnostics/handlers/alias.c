// An aliased vector runs its target's code under its own enable bit.
#include <avr/interrupt.h>
#include <stdint.h>

static volatile uint16_t changes, shown;

ISR(PCINT0_vect) { changes++; }
ISR(PCINT1_vect, ISR_ALIASOF(PCINT0_vect));

int main(void) {
  sei();
  for (;;) {
    PCICR = _BV(PCIE0) | _BV(PCIE1);
    PCICR &= ~_BV(PCIE0);
    shown = changes; // expected-warning {{[lockless-non-atomic]}}
    PCICR = _BV(PCIE2);
    shown = changes;
  }
}
