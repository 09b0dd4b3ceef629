// A handler that fills a word byte by byte tears a read of it.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile union { uint16_t word[2]; uint8_t byte[4]; } frame;
ISR(SPI_STC_vect) {
  for (volatile uint8_t *p = frame.byte; p != frame.byte + 2; p++) *p = SPDR;
}

int main(void) {
  SPCR = _BV(SPIE);
  sei();
  for (;;) {
    OCR1A = frame.word[0]; // expected-warning {{[lockless-non-atomic]}}
    OCR1B = frame.word[1];
  }
}
