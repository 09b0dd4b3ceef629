// The test hides in a function.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t key;
ISR(PCINT0_vect) { key = PINB; }
static uint8_t pressed(void) { return key != 0; }

int main(void) {
  PCICR = 1;
  sei();
  for (;;) {
    if (pressed())
      UDR0 = key; // expected-warning {{[lockless-stale-check]}}
    cli();
    if (pressed()) UDR0 = key;
    sei();
  }
}
