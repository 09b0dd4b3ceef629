// An ATOMIC_BLOCK restores the flag however it is left. FORCEON inside another block ends both.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdbool.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint16_t stock, shown;

ISR(PCINT0_vect) { stock++; }

static bool at_least(uint16_t wanted) {
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    if (stock >= wanted) return true;
  }
  return false;
}

static void beep(void) {
  ATOMIC_BLOCK(ATOMIC_FORCEON) { PORTD ^= 0x30; }
}

int main(void) {
  PCICR = _BV(PCIE0);
  sei();
  for (;;) {
    if (at_least(300)) shown = stock; // expected-warning {{[lockless-non-atomic]}}
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
      PORTB = at_least(500);
      shown = stock;
      beep();
      shown = stock; // expected-warning {{[lockless-non-atomic]}}
    }
  }
}
