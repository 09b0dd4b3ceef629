// The old value waits in a global.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static uint8_t saved;
ISR(INT0_vect) { PORTB ^= 0x80; }
static void save(void) { saved = PORTB; }
static void restore(void) {
  PORTB = saved; // expected-warning {{[lockless-lost-update]}}
}

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    save();
    restore();
  }
}
