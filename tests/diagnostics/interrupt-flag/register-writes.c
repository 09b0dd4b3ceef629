// The I bit follows each way of storing to SREG.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t pulses, shown;

ISR(INT0_vect) { pulses++; }

int main(void) {
  volatile uint8_t *const status = &SREG;
  EIMSK = _BV(INT0);
  for (;;) {
    SREG = 0x80;
    shown = pulses; // expected-warning {{[lockless-non-atomic]}}
    SREG = 0;
    shown = pulses;
    SREG |= _BV(SREG_C);
    shown = pulses;
    SREG ^= _BV(SREG_I);
    shown = pulses; // expected-warning {{[lockless-non-atomic]}}
    *status &= 0x7F;
    shown = pulses;
    _SFR_IO8(0x3F) |= 1 << 7;
    shown = pulses; // expected-warning {{[lockless-non-atomic]}}
    cli();
    SREG = PINB & 0x7F;
    shown = pulses;
    SREG = PINB;
    shown = pulses; // expected-warning {{[lockless-non-atomic]}}
  }
}
