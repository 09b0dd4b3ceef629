// The ATtiny13 spells its vectors TIM0_*, and has GIMSK for its pin interrupts.
// mcu: attiny13
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t ticks, changes, shown;

ISR(TIM0_OVF_vect) { ticks++; }
ISR(PCINT0_vect) { changes++; }

int main(void) {
  TIMSK0 = _BV(TOIE0);
  GIMSK = _BV(INT0);
  sei();
  for (;;) {
    shown = changes;
    shown = ticks; // expected-warning {{by TIM0_OVF_vect [lockless-non-atomic]}}
  }
}
