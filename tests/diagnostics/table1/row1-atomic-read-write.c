// Row 1: single bytes with one writer each need no lock, in either direction.
// expected-no-diagnostics
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t keys, backlight;

ISR(TIMER2_OVF_vect) {
  keys = PINC;
  OCR2A = backlight;
}

int main(void) {
  TIMSK2 = _BV(TOIE2);
  sei();
  for (;;) {
    uint8_t pressed = keys;
    backlight = pressed ? 255 : 16;
  }
}
