// A copy of a safe length overruns from an offset that a handler moves.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <string.h>

static volatile uint8_t offset;
static uint8_t to[8];
static const uint8_t from[4] = {1};
ISR(INT0_vect) { offset = PINB & 7; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    memcpy(to + (offset & 3), from, 4);
    memcpy(to + offset, from, 4); // expected-warning {{[lockless-array-bounds]}}
  }
}
