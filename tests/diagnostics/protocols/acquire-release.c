// An atomic flag hands over a plain payload.
// flag: -Wno-atomic-alignment
// expected-no-diagnostics
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdatomic.h>
#include <stdint.h>

static atomic_uchar full;
static uint16_t payload;
ISR(ADC_vect) {
  if (atomic_load_explicit(&full, memory_order_acquire)) return;
  payload = ADC;
  atomic_store_explicit(&full, 1, memory_order_release);
}

int main(void) {
  ADCSRA = _BV(ADIE);
  sei();
  for (;;) {
    if (!atomic_load_explicit(&full, memory_order_acquire)) continue;
    OCR1A = payload;
    atomic_store_explicit(&full, 0, memory_order_release);
  }
}
