// A callback that is registered at run time runs in the handler.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint16_t beats;
static void (*volatile hook)(void);
static void beat(void) { beats++; }
ISR(TIMER2_OVF_vect) { if (hook) hook(); }
void beats_start(void) { ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { hook = beat; } }
uint16_t beats_read(void) {
  return beats; // expected-warning {{[lockless-non-atomic]}}
}
