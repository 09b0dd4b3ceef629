// The test lies in a function that guards the sleep.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <stdint.h>

static volatile uint8_t work;
ISR(INT0_vect) { work = 1; }
static uint8_t idle(void) { return !work; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    if (idle()) sleep_mode(); // expected-warning {{[lockless-lost-wakeup]}}
    else work = 0;
  }
}
