// One entry of a transition table leads out of it.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static const uint8_t good[3][2] = {{0, 1}, {2, 0}, {1, 2}};
static const uint8_t bad[3][2] = {{0, 1}, {3, 0}, {1, 2}};
static uint8_t g, b;
ISR(PCINT0_vect) {
  g = good[g][PINB & 1];
  b = bad[b][PINB & 1]; // expected-warning {{[lockless-array-bounds]}}
}

int main(void) {
  PCICR = 1;
  sei();
  for (;;) {}
}
