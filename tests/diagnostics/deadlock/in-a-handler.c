// A handler waits for another only if it lets that one in.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t done;
ISR(SPI_STC_vect) { done = 1; }
static void wait_blocked(void) {
  while (!done) {} // expected-warning {{[lockless-deadlock]}}
}
ISR(INT0_vect) { wait_blocked(); }
ISR(INT1_vect, ISR_NOBLOCK) { while (!done) {} }

int main(void) {
  SPCR = _BV(SPIE);
  EIMSK = 3;
  sei();
  for (;;) {}
}
