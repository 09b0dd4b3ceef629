// The loop sleeps after it has served the flag.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <stdint.h>

static volatile uint8_t work;
ISR(INT0_vect) { work = 1; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    while (work) {
      work = 0;
      PINB = 1;
    }
    sleep_mode(); // expected-warning {{[lockless-lost-wakeup]}}
  }
}
