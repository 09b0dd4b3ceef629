// A store through a pointer or a union changes what is proved.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <lockless.h>
#include <stdint.h>

static union { uint16_t word; uint8_t byte[2]; } u;
static uint8_t a, b;

int main(void) {
  DDRB = 0;
  sei();
  for (;;) {
    u.word = 1;
    u.byte[PINB & 1] = 2;
    LOCKLESS_ASSERT(u.word <= 2); // expected-warning {{[lockless-assertion]}}
    a = b = 0;
    *(PINB & 1 ? &a : &b) = 9;
    LOCKLESS_ASSERT(a <= 9);
    LOCKLESS_ASSERT(a == 9); // expected-warning {{[lockless-assertion]}}
  }
}
