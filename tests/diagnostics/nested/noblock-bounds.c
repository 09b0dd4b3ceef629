// A second run sees the index before the first has wrapped it.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint8_t row;
static const uint8_t rows[4] = {1, 2, 4, 8};
ISR(TIMER0_OVF_vect, ISR_NOBLOCK) {
  uint8_t next;
  ATOMIC_BLOCK(ATOMIC_FORCEON) {
    PORTB = rows[row & 3];
    PORTC = rows[row]; // expected-warning {{[lockless-array-bounds]}}
    next = ++row;
  }
  ATOMIC_BLOCK(ATOMIC_FORCEON) { if (next >= 4) row = 0; }
}

int main(void) {
  TIMSK0 = 1;
  sei();
  for (;;) {}
}
