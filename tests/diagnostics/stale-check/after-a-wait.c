// A wait loop is a test too.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t key;
ISR(PCINT0_vect) { key = PINB; }

int main(void) {
  PCICR = 1;
  sei();
  for (;;) {
    while (!key) {}
    UDR0 = key; // expected-warning {{[lockless-stale-check]}}
  }
}
