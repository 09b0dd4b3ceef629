// main resets `queued` before it masks the handler, which then sees `printed` ahead of it.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static const uint8_t gauge[9] = {0, 1, 3, 7, 15, 31, 63, 127, 255};
static volatile uint8_t queued, printed;

ISR(TIMER0_OVF_vect) {
  if (printed < queued) printed++;
  PORTB = gauge[queued - printed]; // expected-warning {{[lockless-array-bounds]}}
}

int main(void) {
  TIMSK0 = _BV(TOIE0);
  sei();
  for (;;) {
    if (queued < 8) {
      queued++;
    } else {
      queued = 0;
      cli();
      printed = 0;
      sei();
    }
  }
}
