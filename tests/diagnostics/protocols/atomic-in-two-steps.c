// An atomic load and an atomic store are two steps.
// flag: -Wno-atomic-alignment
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
    jobs--;
    atomic_store(&jobs, atomic_load(&jobs) - 1); // expected-warning {{[lockless-lost-update]}}
  }
}
