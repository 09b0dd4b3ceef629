// A float is four bytes of unknown value. An index made from one is safe only once it is tested.
#include <avr/interrupt.h>
#include <stdint.h>
#include <util/atomic.h>

static const uint8_t fan_speed[5] = {0, 60, 120, 180, 255};
static volatile float celsius, shown;

ISR(ADC_vect) {
  celsius += (ADCH * 0.48f - celsius) / 8;
  uint8_t band = celsius / 20;
  if (band < sizeof fan_speed) OCR0A = fan_speed[band];
  OCR0B = fan_speed[band]; // expected-warning {{[lockless-array-bounds]}}
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    shown = celsius * 1.8f + 32; // expected-warning {{[lockless-non-atomic]}}
    ATOMIC_BLOCK(ATOMIC_FORCEON) { shown = celsius * 1.8f + 32; }
  }
}
