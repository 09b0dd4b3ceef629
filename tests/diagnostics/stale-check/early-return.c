// An early return guards the rest of the function.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile struct { uint8_t duty; } motor;
ISR(ADC_vect) { motor.duty = ADCH; }
static void drive(void) {
  if (motor.duty > 200) return;
  OCR0A = motor.duty; // expected-warning {{[lockless-stale-check]}}
}
static void drive_masked(void) {
  if (motor.duty > 200) return;
  OCR0B = motor.duty;
}

int main(void) {
  sei();
  for (;;) {
    ADCSRA = _BV(ADEN) | _BV(ADIE);
    drive();
    ADCSRA = _BV(ADEN);
    drive_masked();
  }
}
