// On the ATtiny85 both timers share TIMSK, and the USI has two enable bits of its own.
// mcu: attiny85
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t slow, fast, bytes, starts, shown;

ISR(TIMER0_COMPA_vect) { slow++; }
ISR(TIMER1_COMPA_vect) { fast++; }
ISR(USI_OVF_vect) { bytes++; }
ISR(USI_START_vect) { starts++; }

int main(void) {
  TIMSK = _BV(OCIE1A);
  USICR = _BV(USISIE) | _BV(USIWM1);
  sei();
  for (;;) {
    shown = slow;
    shown = fast; // expected-warning {{[lockless-non-atomic]}}
    shown = bytes;
    shown = starts; // expected-warning {{[lockless-non-atomic]}}
  }
}
