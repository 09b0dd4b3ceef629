// Only the elements that the tick counts down can lose an update.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t timers[4];
ISR(TIMER0_OVF_vect) {
  for (uint8_t i = 0; i < 2; i++)
    if (timers[i]) timers[i]--;
}

int main(void) {
  timers[0] = timers[1] = 50;
  TIMSK0 = 1;
  sei();
  for (;;) {
    timers[1] += 10; // expected-warning {{[lockless-lost-update]}}
    timers[3] += 10;
  }
}
