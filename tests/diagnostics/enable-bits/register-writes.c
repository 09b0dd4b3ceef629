// An enable bit follows stores, toggles, a saved copy, and a helper that takes register and mask.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t matches, shown;

ISR(TIMER0_COMPB_vect) { matches++; }

static void set_bits(volatile uint8_t *reg, uint8_t mask) { *reg |= mask; }
static void clear_bits(volatile uint8_t *reg, uint8_t mask) { *reg &= ~mask; }

int main(void) {
  sei();
  for (;;) {
    TIMSK0 = _BV(OCIE0A) | _BV(TOIE0);
    shown = matches;
    TIMSK0 ^= _BV(OCIE0B);
    shown = matches; // expected-warning {{[lockless-non-atomic]}}

    uint8_t saved = TIMSK0;
    TIMSK0 = 0;
    shown = matches;
    TIMSK0 = saved;
    shown = matches; // expected-warning {{[lockless-non-atomic]}}

    clear_bits(&TIMSK2, _BV(OCIE2B));
    shown = matches; // expected-warning {{[lockless-non-atomic]}}
    clear_bits(&TIMSK0, _BV(OCIE0B));
    shown = matches;
    set_bits(&TIMSK0, _BV(OCIE0B));
    shown = matches; // expected-warning {{[lockless-non-atomic]}}
  }
}
