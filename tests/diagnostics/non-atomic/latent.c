// A wide variable is only latently racy while its values differ in one byte, be it the low or the
// high one. The value read stays exact, so it is a safe index.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

enum state { STOPPED, STARTING, RUNNING };
static const uint8_t lamp[3] = {1, 3, 2};
static volatile enum state state;
static volatile uint16_t coarse, fine, shown;

ISR(INT0_vect) {
  state = state == STOPPED ? STARTING : RUNNING;
  coarse = (uint16_t)PINC << 8;
  fine = PINC + 1;
}

int main(void) {
  EIMSK = _BV(INT0);
  sei();
  for (;;) {
    PORTB = lamp[state]; // expected-warning {{[lockless-non-atomic-latent]}}
    shown = coarse; // expected-warning {{[lockless-non-atomic-latent]}}
    shown = fine; // expected-warning {{[lockless-non-atomic]}}
  }
}
