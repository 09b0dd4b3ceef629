// The test for work compares two indices.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <stdint.h>

static volatile uint8_t head, tail;
ISR(USART_RX_vect) { head++; }

int main(void) {
  UCSR0B = _BV(RXCIE0);
  sei();
  for (;;) {
    if (head == tail) sleep_mode(); // expected-warning {{[lockless-lost-wakeup]}}
    else tail++;
  }
}
