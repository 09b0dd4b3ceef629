// No flag is wiped unseen: it is read again with the handler off, or the test has seen it set.
// expected-no-diagnostics
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint8_t taken, single, both, masked, ticks, unread;
ISR(INT0_vect) { taken |= 1, single |= 4, both |= 1, masked |= 1, ticks++, unread |= 1; }
ISR(INT1_vect) { taken |= 2, both |= 2, masked |= 2; }

int main(void) {
  EIMSK = 3;
  sei();
  for (;;) {
    if (taken) ATOMIC_BLOCK(ATOMIC_FORCEON) { PORTB = taken, taken = 0; }
    if (single) ATOMIC_BLOCK(ATOMIC_FORCEON) { single = 0; }
    if (both == 3) ATOMIC_BLOCK(ATOMIC_FORCEON) { both = 0; }
    if (masked & 1) ATOMIC_BLOCK(ATOMIC_FORCEON) { masked &= ~1; }
    // These start again, and take nothing.
    if (ticks >= 100) ATOMIC_BLOCK(ATOMIC_FORCEON) { ticks = 0; }
    ATOMIC_BLOCK(ATOMIC_FORCEON) { unread = 0; }
  }
}
