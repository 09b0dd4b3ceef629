// A handler that prints interrupts other printing.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <stdio.h>

#define LOG(n) printf("%d", n)
ISR(INT0_vect) { LOG(0); }

int main(void) {
  sei();
  for (;;) {
    EIMSK |= _BV(INT0);
    LOG(1); // expected-warning {{[lockless-reentrancy]}}
    EIMSK &= ~_BV(INT0);
    LOG(2);
  }
}
