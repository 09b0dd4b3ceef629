// On a device without a table of enable bits, a handler can run whenever the I bit is set.
// mcu: atxmega128a1
// option: disable=incomplete
#include <avr/interrupt.h>
#include <stdint.h>

static volatile uint16_t ticks, shown;

ISR(TCC0_OVF_vect) { ticks++; }

int main(void) {
  shown = ticks;
  for (;;) {
    sei();
    shown = ticks; // expected-warning {{[lockless-non-atomic]}}
    cli();
    shown = ticks;
  }
}
