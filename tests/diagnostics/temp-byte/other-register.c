// All 16-bit registers of a timer share one TEMP byte.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

ISR(TIMER1_CAPT_vect) { PORTB = ICR1 >> 8; }

int main(void) {
  OCR1A = 1000;
  TIMSK1 = _BV(ICIE1);
  sei();
  for (;;) {
    OCR1B = PINC * 16; // expected-warning {{[lockless-non-atomic]}}
    PORTD = TCNT1 >> 4; // expected-warning {{[lockless-non-atomic]}}
    ATOMIC_BLOCK(ATOMIC_FORCEON) { OCR1B = PINC * 16; }
  }
}
