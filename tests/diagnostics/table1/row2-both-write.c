// Row 2: a byte that both sides store to. The handler's store can be lost, unless it is masked.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

enum { IDLE, RUNNING, FAULT };
static volatile uint8_t motor, requested;

ISR(INT0_vect) {
  motor = FAULT;
  PORTC = requested;
}

int main(void) {
  motor = IDLE;
  EIMSK = _BV(INT0);
  sei();
  for (;;) {
    uint8_t wanted = PINB & 1 ? RUNNING : IDLE;
    requested = wanted;
    motor = wanted; // expected-warning {{[lockless-write-write]}}
    ATOMIC_BLOCK(ATOMIC_FORCEON) { motor = wanted; }
  }
}
