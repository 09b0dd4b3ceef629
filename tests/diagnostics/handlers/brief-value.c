// A handler sees a value that a callee holds for only one statement, unless it is masked then.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static const uint8_t gains[4] = {1, 2, 4, 8};
static volatile uint8_t left_range, right_range;

ISR(ADC_vect) {
  PORTC = gains[left_range]; // expected-warning {{[lockless-array-bounds]}}
  PORTD = gains[right_range];
}

static void next_range(volatile uint8_t *range) {
  ++*range;
  if (*range == 4) *range = 0;
}

int main(void) {
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    next_range(&left_range);
    ATOMIC_BLOCK(ATOMIC_FORCEON) { next_range(&right_range); }
  }
}
