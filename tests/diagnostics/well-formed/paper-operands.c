// Rules 1 to 3 to the letter: at most one operand of an operator may be competing.
// option: profile=paper
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t rising, falling;

ISR(INT0_vect) { rising = TCNT0; }
ISR(INT1_vect) { falling = TCNT0; }

int main(void) {
  uint8_t width = 0;
  const volatile uint8_t *edge = &rising;
  EIMSK = _BV(INT0) | _BV(INT1);
  sei();
  for (;;) {
    PORTB = 42;
    PORTB = rising;
    PORTB = !falling;
    PORTB = -(int8_t)~*edge;
    width = (falling - width) * 3 >> 1;
    width = falling - rising; // expected-warning {{[lockless-unsequenced]}}
    width = (uint8_t)~(*edge ^ falling); // expected-warning {{[lockless-unsequenced]}}
    width = (rising + 1) != (width | falling); // expected-warning {{[lockless-unsequenced]}}
    width = rising & rising; // expected-warning {{[lockless-unsequenced]}}
    PORTB = width;
  }
}
