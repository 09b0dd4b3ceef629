// The converter's handler is never enabled.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t sent, converted;
ISR(USART_TX_vect) { sent = 1; }
ISR(ADC_vect) { converted = 1; }

int main(void) {
  UCSR0B = _BV(TXCIE0);
  ADCSRA = _BV(ADEN) | _BV(ADSC);
  sei();
  while (!sent) {}
  while (!converted) {} // expected-warning {{[lockless-deadlock]}}
}
