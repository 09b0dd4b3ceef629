// Statement expressions carry both the I bit and a value's range out of a macro.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

#define MASKED(e) ({ uint8_t sreg_ = SREG; cli(); __typeof__(+(e)) value_ = (e); SREG = sreg_; value_; })
#define AT_MOST(e, limit) ({ uint16_t e_ = (e); e_ < (limit) ? e_ : (limit); })

static const uint8_t bar[9] = {0, 1, 3, 7, 15, 31, 63, 127, 255};
static volatile uint16_t peak, shown;

ISR(ADC_vect) { peak = ADC; }

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    uint16_t level = MASKED(peak);
    shown = AT_MOST(peak, 500); // expected-warning {{[lockless-non-atomic]}}
    PORTB = bar[AT_MOST(level, 8)];
    PORTB = bar[AT_MOST(level, 9)]; // expected-warning {{[lockless-array-bounds]}}
  }
}
