// Rule 4 to the letter: `&&`, `||`, `,` and `?:` order their operands, but do not mend one that is
// ill-formed itself.
// option: profile=paper
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t door, latch;

ISR(PCINT2_vect) {
  door = PIND;
  latch = PINC;
}

int main(void) {
  PCICR = _BV(PCIE2);
  sei();
  for (;;) {
    PORTB = door && !latch;
    PORTB = door > 3 || latch == 1;
    PORTB = latch ? door : 0;
    uint8_t last = ((void)door, latch);
    PORTB = last && door == latch; // expected-warning {{[lockless-unsequenced]}}
    PORTB = last ? door + latch : 0; // expected-warning {{[lockless-unsequenced]}}
    PORTB = (door && last) + latch; // expected-warning {{[lockless-unsequenced]}}
  }
}
