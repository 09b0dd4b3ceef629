// Minutes and seconds belong together.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile struct { uint8_t minutes, seconds; } now;
ISR(TIMER2_OVF_vect) {
  if (++now.seconds == 60) {
    now.seconds = 0;
    now.minutes++;
  }
}

int main(void) {
  TIMSK2 = 1;
  sei();
  for (;;) {
    uint8_t m = now.minutes;
    uint8_t s = now.seconds; // expected-warning {{[lockless-split-snapshot]}}
    OCR1A = m * 60 + s;
    ATOMIC_BLOCK(ATOMIC_FORCEON) {
      m = now.minutes;
      s = now.seconds;
    }
    OCR1B = m * 60 + s;
  }
}
