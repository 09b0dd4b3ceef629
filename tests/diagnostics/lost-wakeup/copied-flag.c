// Taking the flag under a lock does not protect the sleep after it.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint8_t pending;
ISR(PCINT0_vect) { pending = 1; }

int main(void) {
  PCICR = 1;
  sei();
  for (;;) {
    uint8_t taken;
    ATOMIC_BLOCK(ATOMIC_FORCEON) {
      taken = pending;
      pending = 0;
    }
    if (taken) PINB = 1;
    else sleep_mode(); // expected-warning {{[lockless-lost-wakeup]}}
  }
}
