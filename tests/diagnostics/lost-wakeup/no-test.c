// A sleep that relies on no handler's data loses nothing.
// expected-no-diagnostics
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <stdint.h>

static volatile uint8_t ticks;
ISR(TIMER2_OVF_vect) { ticks++; }

int main(void) {
  TIMSK2 = 1;
  sei();
  for (;;) {
    PORTB = ticks;
    sleep_mode();
    if (PINC & 1) sleep_mode();
  }
}
