// A relaxed flag does not keep a plain payload in place.
// flag: -Wno-atomic-alignment
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdatomic.h>
#include <stdint.h>

static atomic_uchar full;
static uint16_t payload;
ISR(ADC_vect) {
  if (atomic_load_explicit(&full, memory_order_relaxed)) return;
  payload = ADC;
  atomic_store_explicit(&full, 1, memory_order_relaxed);
}

int main(void) {
  ADCSRA = _BV(ADIE);
  sei();
  for (;;) {
    if (!atomic_load_explicit(&full, memory_order_relaxed)) continue;
    OCR1A = payload; // expected-warning {{[lockless-non-volatile]}}
    atomic_store_explicit(&full, 0, memory_order_relaxed);
  }
}
