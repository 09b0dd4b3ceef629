// A time-out or a hardware flag ends a wait without the handler.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t ready;
ISR(TWI_vect) { ready = 1; }

int main(void) {
  TWCR = _BV(TWIE);
  for (uint8_t tries = 200; !ready && tries; tries--) {}
  while (!ready)
    if (PINB & 1) break;
  loop_until_bit_is_set(TWCR, TWINT);
  do {
    PINB = 2;
  } while (!ready); // expected-warning {{[lockless-deadlock]}}
  sei();
}
