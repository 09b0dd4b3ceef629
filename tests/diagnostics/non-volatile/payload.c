// A volatile flag does not order a plain payload: its load may move above the test.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdbool.h>
#include <stdint.h>

static uint8_t command, argument;
static volatile bool ready;

ISR(USART_RX_vect) {
  if (ready) return;
  command = UDR0;
  argument = PINC;
  ready = true;
}

int main(void) {
  UCSR0B = _BV(RXEN0) | _BV(RXCIE0);
  sei();
  for (;;) {
    while (!ready) {}
    __asm__ volatile("" ::: "memory");
    PORTB = command;
    __asm__ volatile("" ::: "memory");
    ready = false;

    while (!ready) {}
    PORTD = argument; // expected-warning {{[lockless-non-volatile]}}
    ready = false;
  }
}
