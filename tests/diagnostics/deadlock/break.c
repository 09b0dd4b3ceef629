// The only way out of the loop is a break.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t done;
ISR(INT0_vect) { done = 1; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    cli();
    for (;;)
      if (done) break; // expected-warning {{[lockless-deadlock]}}
    sei();
  }
}
