// The ATmega8 keeps its enable bits in GICR, TIMSK and UCSRB.
// mcu: atmega8
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t sent, received, index_marks, shown;

ISR(USART_TXC_vect) { sent++; }
ISR(USART_RXC_vect) { received += UDR; }
ISR(INT1_vect) { index_marks++; }

int main(void) {
  UCSRB = _BV(TXEN) | _BV(RXEN) | _BV(TXCIE);
  sei();
  for (;;) {
    shown = sent; // expected-warning {{[lockless-non-atomic]}}
    shown = received;
    GICR |= _BV(INT1);
    shown = index_marks; // expected-warning {{[lockless-non-atomic]}}
    GICR &= ~_BV(INT1);
    shown = index_marks;
  }
}
