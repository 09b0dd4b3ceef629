// No test bounds `kept`: it is safe only because it never overtakes `i`.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static uint8_t raw[12], unescaped[12], escaped[12];

ISR(USART_RX_vect) {
  raw[PINC % 12] = UDR0;

  uint8_t kept = 0;
  for (uint8_t i = 0; i < sizeof raw; i++) {
    if (raw[i] != 0x7D) unescaped[kept++] = raw[i];
  }

  uint8_t grown = 0;
  for (uint8_t i = 0; i < sizeof raw; i++) {
    if (raw[i] == 0x7D) grown++;
    escaped[grown++] = raw[i]; // expected-warning {{[lockless-array-bounds]}}
  }
}

int main(void) {
  UCSR0B = _BV(RXCIE0);
  sei();
  for (;;) {}
}
