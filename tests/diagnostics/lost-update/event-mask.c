// Clearing one event can wipe another, unless interrupts are off.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

#define CLEAR(word, bit) ((word) &= ~_BV(bit))
static volatile uint8_t events;
ISR(INT0_vect) { events |= _BV(0); }
ISR(INT1_vect) { events |= _BV(1); }

int main(void) {
  EIMSK = 3;
  sei();
  for (;;) {
    if (events & 1) CLEAR(events, 0); // expected-warning {{[lockless-lost-update]}}
    if (events & 2) ATOMIC_BLOCK(ATOMIC_FORCEON) { CLEAR(events, 1); }
  }
}
