// A further test is no use of the value.
// expected-no-diagnostics
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t state;
ISR(INT0_vect) { state = PINB; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    if (state == 0) PORTC = 1;
    else if (state == 1) PORTC = 2;
  }
}
