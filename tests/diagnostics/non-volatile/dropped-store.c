// The compiler may drop a plain store that main never reads back, or delay it for ever.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static uint8_t brightness, contrast, depth;

#define PUBLISH(variable, value) (*(volatile uint8_t *)&(variable) = (value))

ISR(TIMER0_OVF_vect) {
  OCR0A = brightness;
  OCR0B = contrast;
  OCR2A = depth;
}

int main(void) {
  depth = PINC;
  __asm__ volatile("" ::: "memory");
  TIMSK0 = _BV(TOIE0);
  sei();
  for (;;) {
    PUBLISH(contrast, PINB);
    brightness = PINB; // expected-warning {{[lockless-non-volatile]}}
    PORTD = depth;
  }
}
