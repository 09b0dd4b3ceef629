// A range holds through any number of handler runs.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <lockless.h>
#include <stdint.h>

static volatile uint8_t phase;
ISR(TIMER0_OVF_vect) { phase = phase == 5 ? 0 : phase + 1; }

int main(void) {
  TIMSK0 = 1;
  LOCKLESS_ASSERT(phase == 0);
  sei();
  for (;;) {
    uint8_t p = phase;
    LOCKLESS_ASSERT(p <= 5);
    LOCKLESS_ASSERT(p < 5); // expected-warning {{[lockless-assertion]}}
  }
}
