// `disable=all` leaves nothing to report.
// option: disable=all
// expected-no-diagnostics
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t received[4];
static volatile uint16_t count, shown;

ISR(USART_RX_vect) { received[count++] = UDR0; }

int main(void) {
  UCSR0B = _BV(RXCIE0);
  sei();
  for (;;) shown = count;
}
