// A pointer that wraps one step late reads past the end.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static const uint8_t wave[4] = {1, 2, 3, 4};
static const uint8_t *p = wave, *q = wave;
ISR(TIMER0_OVF_vect) {
  OCR0A = *p++;
  if (p >= wave + 4) p = wave;
  OCR0B = *q++; // expected-warning {{[lockless-array-bounds]}}
  if (q > wave + 4) q = wave;
}

int main(void) {
  TIMSK0 = 1;
  sei();
  for (;;) {}
}
