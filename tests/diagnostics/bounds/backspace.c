// Erasing from an empty line wraps the count.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static char text[16];
static uint8_t length;
ISR(USART_RX_vect) {
  char c = UDR0;
  if (c == '\b') length--;
  else if (length != sizeof text)
    text[length++] = c; // expected-warning {{[lockless-array-bounds]}}
}

int main(void) {
  UCSR0B = _BV(RXCIE0);
  sei();
  for (;;) {}
}
