// A case guards the reads under it.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t command;
ISR(INT0_vect) { command = PINB; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    switch (command) {
    case 1:
    case 2: PORTC = command; // expected-warning {{[lockless-stale-check]}}
    }
  }
}
