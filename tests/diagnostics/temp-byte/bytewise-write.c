// The high byte waits in TEMP until the low byte is written.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

ISR(INT0_vect) { PORTB = TCNT1 >> 8; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    OCR1AH = PINC;
    OCR1AL = PIND; // expected-warning {{[lockless-non-atomic]}}
    cli();
    OCR1BH = PINC;
    OCR1BL = PIND;
    sei();
  }
}
