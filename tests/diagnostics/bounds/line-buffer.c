// A terminator needs a slot of its own: a length that may equal the size is one too many.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static char roomy[17], tight[16];

ISR(USART_RX_vect) {
  static uint8_t length;
  char key = UDR0;
  if (key == '\n') {
    roomy[length] = '\0';
    tight[length] = '\0'; // expected-warning {{[lockless-array-bounds]}}
    length = 0;
  } else if (length < 16) {
    roomy[length] = key;
    tight[length] = key;
    length++;
  }
}

int main(void) {
  UCSR0B = _BV(RXCIE0);
  sei();
  for (;;) {}
}
