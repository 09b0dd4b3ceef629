// A read of the low byte alone still overwrites TEMP.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

ISR(INT0_vect) { PORTB = TCNT1L; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    OCR1A = 1000; // expected-warning {{[lockless-non-atomic]}}
  }
}
