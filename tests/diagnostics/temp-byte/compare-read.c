// Reading a compare register does not use TEMP.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

ISR(TIMER1_COMPA_vect) { TCNT1 = 0; }

int main(void) {
  TIMSK1 = _BV(OCIE1A);
  sei();
  for (;;) {
    PORTB = OCR1B >> 4;
    PORTD = ICR1 >> 4; // expected-warning {{[lockless-non-atomic]}}
  }
}
