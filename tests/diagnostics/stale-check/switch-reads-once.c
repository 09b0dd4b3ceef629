// A switch reads its operand once.
// expected-no-diagnostics
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t state;
ISR(INT0_vect) { state = 1; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    switch (state) {
    case 0: PORTB = 1; break;
    default: PORTB = 2;
    }
  }
}
