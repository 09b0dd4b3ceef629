// A delay reads the clock through a getter that restores the interrupt flag.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint16_t ms;
ISR(TIMER0_OVF_vect) { ms++; }
static uint16_t millis(void) {
  uint16_t v;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { v = ms; }
  return v;
}

int main(void) {
  TIMSK0 = 1;
  sei();
  for (;;) {
    uint16_t start = millis();
    while (millis() - start < 10) {}
    cli();
    start = millis();
    while (millis() - start < 10) {} // expected-warning {{[lockless-deadlock]}}
    sei();
  }
}
