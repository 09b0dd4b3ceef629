// A table in flash has bounds too, whether pgm_read_byte or __flash reaches it.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/pgmspace.h>
#include <stdint.h>

static const uint8_t sine[64] PROGMEM = {128, 140, 152};
static const __flash uint8_t ramp[64] = {0, 4, 8};

ISR(TIMER2_OVF_vect) {
  static uint8_t phase;
  phase++;
  OCR2A = pgm_read_byte(&sine[phase >> 2]);
  OCR2A = pgm_read_byte(&sine[phase >> 1]); // expected-warning {{[lockless-array-bounds]}}
  OCR2B = ramp[phase >> 2];
  OCR2B = ramp[phase >> 1]; // expected-warning {{[lockless-array-bounds]}}
}

int main(void) {
  TIMSK2 = _BV(TOIE2);
  sei();
  for (;;) {}
}
