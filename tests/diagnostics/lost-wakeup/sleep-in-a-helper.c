// The sleep lies in a function that the test guards.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <stdint.h>

static volatile uint8_t work;
ISR(INT0_vect) { work = 1; }
static void idle(void) {
  sleep_mode(); // expected-warning {{[lockless-lost-wakeup]}}
}

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    if (!work) idle();
    else work = 0;
  }
}
