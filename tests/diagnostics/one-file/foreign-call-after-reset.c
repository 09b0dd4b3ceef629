// A function of another file may enable handlers, and may turn interrupts on if they have been off
// since reset. It gets no remark.
#include <avr/interrupt.h>
#include <stdint.h>

static volatile uint16_t ticks, shown;

ISR(TIMER0_OVF_vect) { ticks++; }

void board_init(void);

int main(void) {
  shown = ticks;
  board_init();
  for (;;) shown = ticks; // expected-warning {{[lockless-non-atomic]}}
}
