// The paper's profile makes no exception for an acknowledged flag.
// option: profile=paper
#include <avr/interrupt.h>
#include <stdbool.h>

static volatile bool woken;

ISR(INT1_vect) { woken = true; }

int main(void) {
  EIMSK = _BV(INT1);
  sei();
  for (;;) {
    while (!woken) {}
    woken = false; // expected-warning {{[lockless-write-write]}}
    while (!woken) {}
    cli();
    woken = false;
    sei();
  }
}
