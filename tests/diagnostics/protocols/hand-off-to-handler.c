// The payload must be complete before the flag is raised.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile struct { uint8_t go; uint16_t steps; } x, y;
ISR(TIMER0_OVF_vect) {
  if (x.go) { OCR1A = x.steps; x.go = 0; }
  if (y.go) { OCR1B = y.steps; y.go = 0; }
}

int main(void) {
  TIMSK0 = 1;
  sei();
  for (;;) {
    if (!x.go) {
      x.steps = ADC;
      x.go = 1;
    }
    if (!y.go) {
      y.go = 1;
      y.steps = ADC; // expected-warning {{[lockless-non-atomic]}}
    }
  }
}
