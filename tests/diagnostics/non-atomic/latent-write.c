// A wide store whose values differ in the low byte only is latent, and the handler sees no mix.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static const uint8_t prescaler[4] = {1, 2, 3, 4};
static volatile int gear;
static volatile uint8_t narrow_gear;

ISR(TIMER0_OVF_vect) {
  TCCR0B = prescaler[gear];
  TCCR2B = prescaler[narrow_gear];
}

int main(void) {
  TIMSK0 = _BV(TOIE0);
  sei();
  for (;;) {
    narrow_gear = PINB & 3;
    gear = PINB & 3; // expected-warning {{[lockless-non-atomic-latent]}}
  }
}
