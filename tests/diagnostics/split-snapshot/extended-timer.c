// A counter goes with its own overflow count, not with another timer's.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t laps;
ISR(TIMER2_OVF_vect) { laps++; }

int main(void) {
  TIMSK2 = _BV(TOIE2);
  sei();
  for (;;) {
    uint8_t high = laps;
    uint8_t low = TCNT2; // expected-warning {{[lockless-split-snapshot]}}
    OCR1A = high << 8 | low;
    high = laps;
    low = TCNT0;
    OCR1B = high << 8 | low;
  }
}
