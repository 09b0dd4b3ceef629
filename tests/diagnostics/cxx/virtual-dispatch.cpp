// A handler's virtual call reaches the override of the object that it is given, and no other.
// Through a second base, `this` is adjusted on the way.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

struct Named {
  virtual char initial() { return '?'; }
};

struct Listener {
  virtual void notify() = 0;
};

struct Counter : Named, Listener {
  volatile uint16_t count;
  void notify() override { count++; }
};

struct Timer : Listener {
  volatile uint16_t count;
  void notify() override { count--; }
};

static Counter attached, spare;
static Timer timer;
static Listener *volatile listener;
static volatile uint16_t shown;

ISR(INT0_vect) { listener->notify(); }

int main() {
  listener = &attached;
  EIMSK = _BV(INT0);
  sei();
  for (;;) {
    shown = attached.count; // expected-warning {{'attached.count'}}
    shown = spare.count;
    shown = timer.count;
  }
}
