// Only stores to the same bytes of RAM collide: not other elements, other fields or registers.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t display[4];
static volatile struct { uint8_t command, status; } link;

ISR(SPI_STC_vect) {
  display[3] = SPDR;
  link.status = SPSR;
  PORTC = 0;
}

int main(void) {
  SPCR = _BV(SPE) | _BV(SPIE);
  sei();
  for (;;) {
    uint8_t input = PINB;
    PORTC = input;
    link.command = input;
    link.status = input; // expected-warning {{[lockless-write-write]}}
    for (uint8_t digit = 0; digit < 3; digit++) display[digit] = input;
    display[input & 3] = 0; // expected-warning {{[lockless-write-write]}}
  }
}
