// A write inside an lvalue is unsequenced with the store: the handler may see the new count before
// the entry that it stands for.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t notes[8], queued;

ISR(TIMER2_COMPA_vect) { OCR2A = notes[(queued - 1) & 7]; }

int main(void) {
  TIMSK2 = _BV(OCIE2A);
  sei();
  for (;;) {
    uint8_t note = PINB;
    notes[queued & 7] = note;
    queued++;
    notes[queued++ & 7] = note; // expected-warning {{[lockless-unsequenced]}}
  }
}
