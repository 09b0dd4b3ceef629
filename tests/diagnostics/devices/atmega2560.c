// The ATmega2560 has four USARTs and six timers, with registers above address 0xff.
// mcu: atmega2560
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t from_gps, from_modem, steps, shown;

ISR(USART2_RX_vect) { from_gps += UDR2; }
ISR(USART3_RX_vect) { from_modem += UDR3; }
ISR(TIMER5_COMPC_vect) { steps++; }

int main(void) {
  UCSR2B = _BV(RXEN2);
  UCSR3B = _BV(RXEN3) | _BV(RXCIE3);
  sei();
  for (;;) {
    shown = from_gps;
    shown = from_modem; // expected-warning {{by USART3_RX_vect [lockless-non-atomic]}}
    TIMSK5 = _BV(OCIE5C);
    shown = steps; // expected-warning {{[lockless-non-atomic]}}
    TIMSK5 = _BV(OCIE5B);
    TIMSK4 = _BV(OCIE4C);
    shown = steps;
  }
}
