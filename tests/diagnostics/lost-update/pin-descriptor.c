// A port reached through a table of pins is updated by a load and a store.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

struct pin { volatile uint8_t *port; uint8_t mask; };
static const struct pin leds[] = {{&PORTB, 1}, {&PORTD, 2}};
static const struct pin relays[] = {{&PORTC, 1}, {&PORTD, 4}};
ISR(TIMER0_OVF_vect) { PORTB ^= 0x20; }
static void light(const struct pin *p) {
  *p->port |= p->mask; // expected-warning {{[lockless-lost-update]}}
}
static void close_relay(const struct pin *p) { *p->port |= p->mask; }

int main(void) {
  TIMSK0 = 1;
  sei();
  for (;;) {
    light(&leds[PINC & 1]);
    close_relay(&relays[PINC & 1]);
  }
}
