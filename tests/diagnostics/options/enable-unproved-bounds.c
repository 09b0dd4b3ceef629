// `enable=unproved-bounds` adds the doubtful accesses that owe nothing to a handler.
// option: enable=unproved-bounds
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static const uint8_t keymap[12] = "123456789*0#";
static volatile uint8_t scanned;

ISR(PCINT1_vect) { scanned = PINC; }

int main(void) {
  PCICR = _BV(PCIE1);
  sei();
  for (;;) {
    PORTB = keymap[PIND % 12];
    PORTB = keymap[PIND & 15]; // expected-warning {{[lockless-unproved-bounds]}}
    PORTB = keymap[scanned & 15]; // expected-warning {{[lockless-array-bounds]}}
  }
}
