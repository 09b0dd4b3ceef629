// A goto may jump past the cli(), and a computed one reaches each label in its table.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t charge, shown;

ISR(ADC_vect) { charge += ADCH; }

static void report(void) {
  if (PINB & 1) goto log;
  cli();
  shown = charge;
log:
  shown = charge; // expected-warning {{[lockless-non-atomic]}}
  sei();
}

static void dispatch(void) {
  static void *const actions[] = {&&careful, &&hasty};
  goto *actions[PINB & 1];
careful:
  cli();
  shown = charge;
  sei();
  return;
hasty:
  shown = charge; // expected-warning {{[lockless-non-atomic]}}
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    report();
    dispatch();
  }
}
