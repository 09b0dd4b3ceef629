// memcpy and memset access their operands a byte at a time.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <string.h>
#include <util/atomic.h>

static volatile uint8_t packet[6], pattern[6];
static uint8_t copy[6];

ISR(SPI_STC_vect) {
  for (uint8_t i = 0; i < sizeof packet; i++) {
    SPDR = pattern[i];
    packet[i] = SPDR;
  }
}

int main(void) {
  SPCR = _BV(SPE) | _BV(SPIE);
  sei();
  for (;;) {
    memcpy(copy, (const void *)packet, sizeof copy); // expected-warning {{[lockless-non-atomic]}}
    memset((void *)pattern, PINB, sizeof pattern); // expected-warning {{[lockless-non-atomic]}}
    ATOMIC_BLOCK(ATOMIC_FORCEON) {
      memcpy(copy, (const void *)packet, sizeof copy);
      memset((void *)pattern, PINB, sizeof pattern);
    }
    PORTB = copy[0];
  }
}
