// Only the value that compared equal may be used.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint32_t uptime;
ISR(TIMER0_OVF_vect) { uptime++; }
static uint32_t stable(void) {
  for (;;) {
    uint32_t a = uptime;
    if (a == uptime) return a;
  }
}

int main(void) {
  TIMSK0 = 1;
  sei();
  for (;;) {
    OCR1A = stable();
    stable();
    OCR1B = uptime; // expected-warning {{[lockless-non-atomic]}}
  }
}
