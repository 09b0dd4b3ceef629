// A handler that only reads a compare register leaves TEMP alone.
// expected-no-diagnostics
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

ISR(INT0_vect) { PORTB = OCR1B >> 8; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    OCR1A = 1000;
    PORTC = TCNT1 >> 8;
  }
}
