// Assembly that cannot be decoded gets a remark, and may have turned interrupts on.
// flag: -fsyntax-only
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t ticks, shown;

ISR(TIMER0_OVF_vect) { ticks++; }

int main(void) {
  TIMSK0 = _BV(TOIE0);
  __asm__ volatile("nop");
  shown = ticks;
  __asm__ volatile("vendor_unlock_macro" ::: "memory"); // expected-remark {{[lockless-incomplete]}}
  shown = ticks; // expected-warning {{[lockless-non-atomic]}}
  cli();
  for (;;) shown = ticks;
}
