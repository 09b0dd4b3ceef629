// Constructors of global objects run before `main`, by priority and then in order.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t pulses, edges, shown;

ISR(INT0_vect) { pulses++; }
ISR(INT1_vect) { edges++; }

struct Masks {
  Masks(uint8_t on, uint8_t off) { EIMSK = (EIMSK | on) & ~off; }
};

Masks first(_BV(INT0) | _BV(INT1), 0);
Masks second(0, _BV(INT1));
Masks earliest __attribute__((init_priority(200))) (_BV(INT1), _BV(INT0));

int main() {
  sei();
  for (;;) {
    shown = pulses; // expected-warning {{[lockless-non-atomic]}}
    shown = edges;
  }
}
