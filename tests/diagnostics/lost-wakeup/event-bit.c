// The test for work looks at one bit.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint8_t events;
ISR(INT0_vect) { events |= 4; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    if (!(events & 4)) sleep_mode(); // expected-warning {{[lockless-lost-wakeup]}}
    ATOMIC_BLOCK(ATOMIC_FORCEON) { events &= ~4; }
  }
}
