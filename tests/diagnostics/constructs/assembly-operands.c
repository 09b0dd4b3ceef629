// The operands of inline assembly are ordinary accesses, and its outputs are unknown.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static const uint8_t nibble_bits[16] = {0, 1, 1, 2, 1, 2, 2, 3};
static volatile uint16_t duration;

ISR(INT0_vect) {
  uint8_t pins = PINC;
  __asm__("swap %0" : "+r"(pins));
  PORTD = nibble_bits[pins & 15];
  PORTD = nibble_bits[pins]; // expected-warning {{[lockless-array-bounds]}}
  duration += 50;
}

#define SEND_LOW_BYTE(word) \
  __asm__ volatile("out %0, %A1" : : "I"(_SFR_IO_ADDR(PORTB)), "r"(word))

int main(void) {
  EIMSK = _BV(INT0);
  for (;;) {
    SEND_LOW_BYTE(duration);
    sei();
    SEND_LOW_BYTE(duration); // expected-warning {{[lockless-non-atomic]}}
    cli();
  }
}
