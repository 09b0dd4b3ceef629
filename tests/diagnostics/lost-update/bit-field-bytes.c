// Bit-fields collide only when they share a byte.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile struct { uint8_t ready : 1, armed : 1, : 0, mode : 3; } status;
ISR(ADC_vect) { status.ready = 1; }

int main(void) {
  ADCSRA = _BV(ADIE);
  sei();
  for (;;) {
    status.mode = PINB & 7;
    status.armed = PINB & 1; // expected-warning {{[lockless-lost-update]}}
  }
}
