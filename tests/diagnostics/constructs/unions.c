// Members of a union conflict by the bytes that they cover.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

typedef union {
  uint16_t word;
  struct { uint8_t low, high; };
} pair;

static volatile pair capture, status;
static volatile uint16_t shown;

ISR(TIMER1_CAPT_vect) {
  capture.low = ICR1L;
  capture.high = ICR1H;
  status.low = PINC;
}

int main(void) {
  TIMSK1 = _BV(ICIE1);
  sei();
  for (;;) {
    PORTB = capture.high;
    shown = capture.word; // expected-warning {{[lockless-non-atomic]}}
    shown = status.word; // expected-warning {{[lockless-non-atomic-latent]}}
    status.high = 0;
    status.low = 0; // expected-warning {{[lockless-write-write]}}
  }
}
