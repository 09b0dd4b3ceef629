// One of two callers waits with interrupts off.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint8_t busy;
ISR(USART_TX_vect) { busy = 0; }
static void put(uint8_t c) {
  while (busy) {} // expected-warning {{[lockless-deadlock]}}
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { busy = 1; }
  UDR0 = c;
}

int main(void) {
  UCSR0B = _BV(TXCIE0);
  sei();
  for (;;) {
    put(1);
    ATOMIC_BLOCK(ATOMIC_FORCEON) { put(2); }
  }
}
