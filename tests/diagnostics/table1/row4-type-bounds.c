// Row 4 to the letter: a wide variable counts as torn even if only its low byte changes, and then
// holds any value. Read with interrupts off, its twin keeps its range.
// option: profile=paper
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static const uint8_t segments[10] = {0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F};
static volatile unsigned units, tens;

ISR(PCINT0_vect) {
  units = PINB & 7;
  tens = PINC & 7;
}

int main(void) {
  PCICR = _BV(PCIE0);
  sei();
  for (;;) {
    cli();
    unsigned high = tens;
    sei();
    PORTD = segments[high];
    unsigned low = units; // expected-warning {{[lockless-non-atomic]}}
    PORTD = segments[low]; // expected-warning {{[lockless-array-bounds]}}
  }
}
