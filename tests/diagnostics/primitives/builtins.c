// The __atomic and __sync built-ins are one step and count as volatile. A plain access to the same
// object is neither.
// flag: -Wno-atomic-alignment
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static uint16_t errors __attribute__((aligned(2)));
static uint16_t credits __attribute__((aligned(2)));
static volatile uint16_t shown;

ISR(USART_RX_vect) {
  errors++;
  PORTC = credits > 300;
}

int main(void) {
  UCSR0B = _BV(RXCIE0);
  sei();
  for (;;) {
    __sync_fetch_and_add(&credits, 10);
    __atomic_fetch_sub(&credits, 3, __ATOMIC_SEQ_CST);
    shown = __atomic_load_n(&errors, __ATOMIC_SEQ_CST);
    shown = errors; // expected-warning {{[lockless-non-atomic]}}
  }
}
