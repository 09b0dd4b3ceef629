// A compare-exchange stores only if nothing changed.
// flag: -Wno-atomic-alignment
// expected-no-diagnostics
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdatomic.h>
#include <stdint.h>

static atomic_uchar jobs;
ISR(INT0_vect) { jobs++; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    uint8_t old = atomic_load(&jobs);
    while (!atomic_compare_exchange_weak(&jobs, &old, old / 2)) {}
  }
}
