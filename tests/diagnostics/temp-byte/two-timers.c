// Each timer has a TEMP byte of its own.
// mcu: atmega2560
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

ISR(TIMER3_COMPA_vect) { OCR3A += 500; }
static void servo(volatile uint16_t *channel, uint16_t width) {
  *channel = width; // expected-warning {{[lockless-non-atomic]}}
}

int main(void) {
  TIMSK3 = _BV(OCIE3A);
  sei();
  for (;;) {
    OCR1A = PINA * 8;
    servo(&OCR3B, PINA * 8);
  }
}
