// The handler keeps away from a wide value while main says that it is changing it.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdbool.h>
#include <stdint.h>

static volatile uint32_t increment;
static volatile bool retuning;

ISR(TIMER2_OVF_vect) {
  static uint32_t phase;
  if (!retuning) phase += increment;
  OCR2A = phase >> 24;
}

int main(void) {
  TIMSK2 = _BV(TOIE2);
  sei();
  for (;;) {
    uint32_t pitch = PINB * 70001UL;
    retuning = true;
    increment = pitch;
    retuning = false;
    increment = pitch / 2; // expected-warning {{[lockless-non-atomic]}}
  }
}
