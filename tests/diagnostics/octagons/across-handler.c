// `printed <= queued` holds across main and the handler, because main resets both at once.
// expected-no-diagnostics
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static const uint8_t gauge[9] = {0, 1, 3, 7, 15, 31, 63, 127, 255};
static volatile uint8_t queued, printed;

ISR(TIMER0_OVF_vect) {
  if (printed < queued) printed++;
  PORTB = gauge[queued - printed];
}

int main(void) {
  TIMSK0 = _BV(TOIE0);
  sei();
  for (;;) {
    if (queued < 8) {
      queued++;
    } else {
      cli();
      queued = 0;
      printed = 0;
      sei();
    }
  }
}
