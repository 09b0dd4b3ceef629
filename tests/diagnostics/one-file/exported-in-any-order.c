// Without main, exported functions are called in any order, with any arguments, and with every
// handler enabled.
#include <avr/interrupt.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint8_t pulses[6], selected, checked;
static volatile uint16_t cycles;

ISR(TIMER2_COMPA_vect) {
  cycles++;
  OCR2A = pulses[selected]; // expected-warning {{[lockless-array-bounds]}}
  OCR2B = pulses[checked];
}

void servo_select(uint8_t servo) { selected = servo; }

void servo_select_checked(uint8_t servo) {
  if (servo < sizeof pulses) checked = servo;
}

uint16_t servo_cycles(void) {
  return cycles; // expected-warning {{[lockless-non-atomic]}}
}

static uint16_t cycles_while_masked(void) { return cycles; }

uint16_t servo_cycles_safely(void) {
  uint16_t copy = 0;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { copy = cycles_while_masked(); }
  return copy;
}
