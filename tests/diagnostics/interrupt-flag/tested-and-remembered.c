// Code may branch on the I bit, or remember it in a flag and restore it with sei().
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdbool.h>
#include <stdint.h>

static volatile uint16_t overflows, shown;

ISR(TIMER2_OVF_vect) { overflows++; }

static bool enter(void) {
  bool was_on = SREG & _BV(SREG_I);
  cli();
  return was_on;
}

static void leave(bool was_on) {
  if (was_on) sei();
}

static void report(void) {
  if (bit_is_clear(SREG, SREG_I))
    shown = overflows;
  else
    shown = overflows; // expected-warning {{[lockless-non-atomic]}}
}

int main(void) {
  TIMSK2 = _BV(TOIE2);
  sei();
  for (;;) {
    bool outer = enter();
    bool inner = enter();
    leave(inner);
    shown = overflows;
    leave(outer);
    shown = overflows; // expected-warning {{[lockless-non-atomic]}}

    if (PINB & 1) cli();
    report();
    sei();
  }
}
