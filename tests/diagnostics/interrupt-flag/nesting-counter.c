// A critical section that counts its depth ends only with the outermost exit.
#include <avr/interrupt.h>
#include <stdint.h>

static volatile uint32_t energy, shown;
static uint8_t depth;

ISR(ANALOG_COMP_vect) { energy += 125; }

static void enter_critical(void) {
  cli();
  depth++;
}

static void exit_critical(void) {
  if (--depth == 0) sei();
}

int main(void) {
  ACSR = _BV(ACIE);
  sei();
  for (;;) {
    enter_critical();
    enter_critical();
    exit_critical();
    shown = energy;
    exit_critical();
    shown = energy; // expected-warning {{[lockless-non-atomic]}}
  }
}
