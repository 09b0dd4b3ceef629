// Flags are read and then wiped, with the handler off for the store alone.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint8_t tested, copied, handled, varying;
ISR(INT0_vect) { tested |= 1, copied |= 1, handled |= 1, varying |= PINC; }
ISR(INT1_vect) { tested |= 2, handled |= 2; }

static void clear_tested(void) {
  uint8_t sreg = SREG;
  cli();
  tested = 0; // expected-warning {{clearing 'tested' can wipe a flag}}
  SREG = sreg;
}

int main(void) {
  EIMSK = 3;
  sei();
  for (;;) {
    uint8_t events = tested;
    if (events) {
      clear_tested();
      PORTB = events;
    }

    events = copied;
    cli();
    copied = 0; // expected-warning {{[lockless-lost-update]}}
    sei();
    PORTB = events;

    if (handled & 1) {
      for (uint8_t i = 0; i < 8; i++) PORTD = i;
      ATOMIC_BLOCK(ATOMIC_FORCEON) { handled = 0; } // expected-warning {{[lockless-lost-update]}}
    }

    if (varying) ATOMIC_BLOCK(ATOMIC_FORCEON) { varying = 0; } // expected-warning {{[lockless-lost-update]}}
  }
}
