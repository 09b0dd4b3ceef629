// A plain flag may be read once and kept in a register. It is reported at its first site only.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdbool.h>

static bool finished;
static volatile bool started;

ISR(TWI_vect) {
  started = true;
  finished = TWSR == 0x28;
}

int main(void) {
  TWCR = _BV(TWEN) | _BV(TWIE);
  sei();
  while (!started) {}
  while (!finished) {} // expected-warning {{[lockless-non-volatile]}}
  for (;;) PORTB = finished;
}
