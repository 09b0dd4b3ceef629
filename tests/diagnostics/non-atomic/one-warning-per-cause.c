// One access gets one warning, however many callers and handlers reach it. A macro's access is
// reported where the macro is used.
#include <avr/interrupt.h>
#include <stdint.h>

static volatile int16_t position, shown;

#define POSITION() (position)

ISR(INT0_vect) { position++; }
ISR(INT1_vect) { position--; }

static int16_t where(void) {
  return position; // expected-warning {{[lockless-non-atomic]}}
}

static void show_offset(int16_t origin) { shown = where() - origin; }

int main(void) {
  EIMSK = _BV(INT0) | _BV(INT1);
  sei();
  for (;;) {
    show_offset(0);
    show_offset(100);
    shown = where();
    shown = POSITION(); // expected-warning {{[lockless-non-atomic]}}
  }
}
