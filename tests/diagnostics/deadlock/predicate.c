// The wait reads its flag through a function and a pointer.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

struct link { volatile uint8_t busy; };
static struct link radio = {1};
ISR(INT0_vect) { radio.busy = 0; }
static uint8_t busy(struct link *l) { return l->busy; }

int main(void) {
  EIMSK = 1;
  while (busy(&radio)) {} // expected-warning {{[lockless-deadlock]}}
  sei();
  while (busy(&radio)) {}
}
