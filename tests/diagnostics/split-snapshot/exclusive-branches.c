// No single run changes both counters.
// expected-no-diagnostics
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t up, down;
ISR(INT0_vect) {
  if (PINB & 1) up++;
  else down++;
}

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    uint8_t u = up;
    uint8_t d = down;
    PORTC = u - d;
  }
}
