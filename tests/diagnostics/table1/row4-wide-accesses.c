// Row 4: a wide access races when either side writes. Two readers do not.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint32_t odometer;
static volatile uint16_t pulse_length, wheel_size, shown;

ISR(INT1_vect) { odometer += wheel_size; }

ISR(TIMER0_OVF_vect) {
  static uint16_t elapsed;
  PORTC = ++elapsed < pulse_length;
}

int main(void) {
  wheel_size = 2105;
  EIMSK = _BV(INT1);
  TIMSK0 = _BV(TOIE0);
  sei();
  for (;;) {
    shown = wheel_size;
    shown = pulse_length;
    shown = odometer / 1000; // expected-warning {{[lockless-non-atomic]}}
    pulse_length = 1000 + 4 * PINB; // expected-warning {{[lockless-non-atomic]}}
  }
}
