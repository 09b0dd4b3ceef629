// A function that sets an enable bit which the file never clears starts with that bit clear.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t on_time, off_time;

ISR(TIMER2_OVF_vect) {
  static uint16_t now;
  if (++now > off_time) now = 0;
  PORTB = now < on_time;
}

void blink_start(uint16_t on, uint16_t off) {
  on_time = on;
  TIMSK2 |= _BV(TOIE2);
  off_time = off; // expected-warning {{[lockless-non-atomic]}}
}
