// One branch leaves the critical section early.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t speed;
ISR(ADC_vect) { speed = ADC; }
uint16_t read_speed(uint8_t slow) {
  uint8_t sreg = SREG;
  cli();
  OCR1A = speed;
  if (slow) SREG = sreg;
  uint16_t v = speed; // expected-warning {{[lockless-non-atomic]}}
  SREG = sreg;
  return v;
}
