// ATOMIC_FORCEON in a helper opens the handler that calls it.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint16_t sample;
ISR(ADC_vect) { sample = ADC; }
static void restoring(void) { ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { PORTB = 1; } }
static void forcing(void) { ATOMIC_BLOCK(ATOMIC_FORCEON) { PORTB = 2; } }
ISR(INT0_vect) {
  restoring();
  PORTC = sample >> 2;
  forcing();
  PORTD = sample >> 2; // expected-warning {{[lockless-non-atomic]}}
}

int main(void) {
  ADCSRA = _BV(ADIE);
  EIMSK = 1;
  sei();
  for (;;) {}
}
