// The read and the store lie in different functions.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t credit;
ISR(INT0_vect) { credit++; }
static uint8_t get(void) { return credit; }
static void set(uint8_t value) {
  credit = value; // expected-warning {{[lockless-lost-update]}}
}
static void set_locked(uint8_t value) { credit = value; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    set(get() - 1);
    uint8_t sreg = SREG;
    cli();
    set_locked(get() - 1);
    SREG = sreg;
  }
}
