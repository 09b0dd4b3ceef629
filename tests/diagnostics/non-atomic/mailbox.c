// A flag hands a wide value over. The handler cannot reach its store while the flag is set, so
// only a read after the release is a race.
#include <avr/interrupt.h>
#include <stdbool.h>
#include <stdint.h>

static volatile uint16_t pressure, shown;
static volatile bool full;

ISR(ADC_vect) {
  if (full) return;
  pressure = ADC;
  full = true;
}

static void take_then_release(void) {
  if (!full) return;
  shown = pressure;
  full = false;
}

static void release_then_take(void) {
  if (!full) return;
  full = false;
  shown = pressure; // expected-warning {{[lockless-non-atomic]}}
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    take_then_release();
    release_then_take();
  }
}
