// Two locked getters do not make one snapshot.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint16_t sum, count;
ISR(ADC_vect) {
  sum += ADC;
  count++;
}
static uint16_t get_sum(void) {
  uint16_t v;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { v = sum; }
  return v;
}
static uint16_t get_count(void) {
  uint16_t v;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
    v = count; // expected-warning {{[lockless-split-snapshot]}}
  }
  return v;
}

int main(void) {
  ADCSRA = _BV(ADIE);
  sei();
  for (;;) {
    uint16_t s = get_sum();
    uint16_t n = get_count();
    if (n) OCR1A = s / n;
  }
}
