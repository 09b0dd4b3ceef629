// An unchanged sequence number shows only that the copy may be used; here it is ignored.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t sequence;
static volatile uint16_t value;
ISR(ADC_vect) { value = ADC; sequence++; }

int main(void) {
  ADCSRA = _BV(ADIE);
  sei();
  for (;;) {
    uint8_t before = sequence;
    uint16_t v = value; // expected-warning {{[lockless-non-atomic]}}
    if (before != sequence) PORTB = 1;
    OCR1A = v;
  }
}
