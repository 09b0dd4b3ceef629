// The instruction after sei runs first, so the sleep must be that one.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <stdint.h>

static volatile uint8_t work;
ISR(INT0_vect) { work = 1; }

int main(void) {
  EIMSK = 1;
  sleep_enable();
  for (;;) {
    cli();
    if (!work) {
      sei();
      sleep_cpu();
    }
    cli();
    if (!work) {
      sei();
      PORTB = 0;
      sleep_cpu(); // expected-warning {{[lockless-lost-wakeup]}}
    }
    cli();
    work = 0;
    sei();
  }
}
