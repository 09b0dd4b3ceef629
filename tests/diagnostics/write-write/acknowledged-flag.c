// Clearing a flag that was just seen set is an acknowledgement. Clearing it unseen loses an event.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdbool.h>

static volatile bool tick, pressed, overrun;

ISR(TIMER0_OVF_vect) { tick = true; }
ISR(INT0_vect) { pressed = true; }
ISR(USART_RX_vect) { overrun = true; }

int main(void) {
  TIMSK0 = _BV(TOIE0);
  EIMSK = _BV(INT0);
  UCSR0B = _BV(RXCIE0);
  sei();
  for (;;) {
    while (!tick) {}
    tick = false;
    if (pressed) {
      PORTB ^= _BV(PB5);
      pressed = false;
      overrun = false; // expected-warning {{[lockless-write-write]}}
    }
  }
}
