// A test on a sum or an order of two variables bounds that sum or their difference.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static const uint8_t page[32] = {1};

ISR(SPI_STC_vect) {
  uint8_t first = SPDR & 31;
  uint8_t second = PINC & 31;
  if (first + second < 32) PORTB = page[first + second];
  if (first + second <= 32) PORTB = page[first + second]; // expected-warning {{[lockless-array-bounds]}}
  if (first <= second) PORTB = page[second - first];
  if (first < second) PORTB = page[second - first - 1];
  if (first <= second) PORTB = page[second - first - 1]; // expected-warning {{[lockless-array-bounds]}}
}

int main(void) {
  SPCR = _BV(SPE) | _BV(SPIE);
  sei();
  for (;;) {}
}
