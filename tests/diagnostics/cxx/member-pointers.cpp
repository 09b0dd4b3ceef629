// A pointer to a member selects that member, and a virtual one is dispatched.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

struct Axis {
  volatile uint16_t steps, limit;
  virtual void tick() { limit++; }
};

struct Motor : Axis {
  void tick() override { steps++; }
};

static Motor motor;
static void (Axis::*action)() = &Axis::tick;
static volatile uint16_t shown;

ISR(INT0_vect) { (motor.*action)(); }

int main() {
  EIMSK = _BV(INT0);
  sei();
  volatile uint16_t Axis::*moving = &Axis::steps, Axis::*fixed = &Axis::limit;
  for (;;) {
    shown = motor.*fixed;
    shown = motor.*moving; // expected-warning {{[lockless-non-atomic]}}
  }
}
