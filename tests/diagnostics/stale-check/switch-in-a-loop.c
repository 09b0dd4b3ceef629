// Each turn's switch is a fresh test, and no use of the value that the last turn tested.
// expected-no-diagnostics
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint8_t state;
ISR(INT0_vect) { state = 1; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    switch (state) {
    case 0: PORTB = 1; break;
    default: ATOMIC_BLOCK(ATOMIC_FORCEON) { state = 0; }
    }
  }
}
