// Arithmetic wraps as the machine's does: in 8 bits on assignment, in 16 within an expression.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static const uint8_t history[8] = {1}, whole_range[256] = {1};

ISR(TIMER0_OVF_vect) {
  static uint8_t free_running;
  uint8_t now = ++free_running & 7;
  uint8_t before = now - 1;
  PORTB = history[before & 7];
  PORTB = history[before]; // expected-warning {{[lockless-array-bounds]}}
  PORTB = whole_range[(uint8_t)(free_running + 200)];
  PORTB = whole_range[free_running + 200]; // expected-warning {{[lockless-array-bounds]}}

  int8_t delta = PINC;
  if (delta >= 0 && delta < 8) PORTB = history[delta];
  if (delta < 8) PORTB = history[delta]; // expected-warning {{[lockless-array-bounds]}}
  PORTB = history[(uint8_t)delta % 8];
  PORTB = history[delta % 8]; // expected-warning {{[lockless-array-bounds]}}
}

int main(void) {
  TIMSK0 = _BV(TOIE0);
  sei();
  for (;;) {}
}
