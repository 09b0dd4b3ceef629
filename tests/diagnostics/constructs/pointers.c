// Races are found through initialised pointers, pointers to pointers, and a choice of two targets.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stddef.h>
#include <stdint.h>

struct axis {
  volatile int16_t *position;
  const struct axis *next;
};

static volatile int16_t x, y, z, shown;
static const struct axis axis_z = {&z, NULL}, axis_y = {&y, &axis_z}, axis_x = {&x, &axis_y};

ISR(INT0_vect) { ++*axis_x.next->position; }

static void choose(volatile int16_t **chosen, volatile int16_t *a, volatile int16_t *b) {
  *chosen = PINB & 1 ? a : b;
}

int main(void) {
  volatile int16_t *chosen;
  EIMSK = _BV(INT0);
  sei();
  for (;;) {
    shown = *axis_y.next->position;
    shown = *axis_y.position; // expected-warning {{[lockless-non-atomic]}}
    choose(&chosen, &x, &z);
    shown = *chosen;
    choose(&chosen, &x, &y);
    shown = *chosen; // expected-warning {{[lockless-non-atomic]}}
  }
}
