// One bit of a status byte hands the payload over.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint8_t status;
static volatile uint16_t value;
ISR(ADC_vect) { if (!(status & 2)) { value = ADC; status |= 2; } }

int main(void) {
  ADCSRA = _BV(ADIE);
  sei();
  for (;;) {
    if (status & 2) {
      OCR1A = value;
      ATOMIC_BLOCK(ATOMIC_FORCEON) { status &= ~2; }
      OCR1B = value; // expected-warning {{[lockless-non-atomic]}}
    }
  }
}
