// A busy flag keeps a second run out only while it is set.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t busy, steps, late;
ISR(TIMER1_COMPA_vect) {
  if (busy) return;
  busy = 1;
  sei();
  steps++;
  cli();
  busy = 0;
  sei();
  late++; // expected-warning {{[lockless-lost-update]}}
}

int main(void) {
  TIMSK1 = _BV(OCIE1A);
  sei();
  for (;;) {}
}
