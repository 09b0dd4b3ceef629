// The test for work is a switch.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <stdint.h>

static volatile uint8_t state;
ISR(INT0_vect) { state = 1; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    switch (state) {
    case 0: sleep_mode(); break; // expected-warning {{[lockless-lost-wakeup]}}
    case 1: PORTB = 1;
    }
  }
}
