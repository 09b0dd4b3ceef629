// An assumption bounds an input.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <lockless.h>
#include <stdint.h>


int main(void) {
  uint8_t a = PINB;
  uint8_t b = PINC;
  LOCKLESS_ASSUME(a < 10);
  LOCKLESS_ASSERT(a * 2 < 20);
  LOCKLESS_ASSERT(b < 10); // expected-warning {{[lockless-assertion]}}
}
