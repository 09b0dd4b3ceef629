// Reading the low byte latches the high byte in TEMP.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

ISR(INT0_vect) { OCR1A = PINB * 8; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    PORTC = TCNT1L;
    PORTD = TCNT1H; // expected-warning {{[lockless-non-atomic]}}
    PORTC = ICR1L;
  }
}
