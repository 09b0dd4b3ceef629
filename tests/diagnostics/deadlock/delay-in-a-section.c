// The same wait is fine outside a critical section.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint8_t ticks;
ISR(TIMER0_OVF_vect) { ticks++; }

int main(void) {
  TIMSK0 = 1;
  sei();
  for (;;) {
    uint8_t start = ticks;
    while (ticks == start) {}
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
      start = ticks;
      while (ticks == start) {} // expected-warning {{[lockless-deadlock]}}
    }
  }
}
