// Plain variables that only one side uses, or only handlers, need no volatile. A wide plain
// variable that is shared gets the earlier check of the table.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static uint16_t between_handlers, only_main, with_main;
static volatile uint16_t shown;

ISR(INT0_vect) {
  between_handlers++;
  with_main++;
}

ISR(TIMER0_OVF_vect) {
  PORTC = between_handlers >> 2;
  between_handlers = 0;
}

int main(void) {
  EIMSK = _BV(INT0);
  TIMSK0 = _BV(TOIE0);
  sei();
  for (;;) {
    shown = ++only_main;
    shown = with_main; // expected-warning {{[lockless-non-atomic]}}
  }
}
