// Between the bytes of a store the handler sees a mix: 0x00ff and 0x0100 give 0x01ff.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static const uint8_t samples[260] = {128};
static volatile uint16_t careless, careful;

ISR(TIMER2_OVF_vect) {
  OCR2A = samples[careful];
  OCR2B = samples[careless]; // expected-warning {{[lockless-array-bounds]}}
}

int main(void) {
  TIMSK2 = _BV(TOIE2);
  sei();
  for (;;) {
    uint16_t seek = PINB + (PINC & 3);
    ATOMIC_BLOCK(ATOMIC_FORCEON) { careful = seek; }
    careless = seek; // expected-warning {{[lockless-non-atomic]}}
  }
}
