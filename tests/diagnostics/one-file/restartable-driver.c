// A file that also clears the enable bit gets no presumption: start may be called while running.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t pitch;

ISR(TIMER2_COMPA_vect) {
  static uint16_t phase;
  phase += pitch;
  PORTB = phase >> 15;
}

void tone_stop(void) { TIMSK2 &= ~_BV(OCIE2A); }

void tone_start(uint16_t wanted) {
  pitch = wanted; // expected-warning {{[lockless-non-atomic]}}
  TIMSK2 |= _BV(OCIE2A);
}

void tone_restart(uint16_t wanted) {
  tone_stop();
  pitch = wanted;
  TIMSK2 |= _BV(OCIE2A);
}
