// With main in the file, the run starts from reset: nothing is enabled, and globals hold their
// initial values.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static const uint8_t baud_codes[3] = {103, 51, 8};
static volatile uint8_t baud = 2;
static volatile uint16_t timeout, shown;

ISR(TIMER0_OVF_vect) {
  UBRR0L = baud_codes[baud];
  if (timeout) timeout--;
}

int main(void) {
  timeout = 5000;
  sei();
  timeout = 4000;
  TIMSK0 = _BV(TOIE0);
  for (;;) shown = timeout; // expected-warning {{[lockless-non-atomic]}}
}
