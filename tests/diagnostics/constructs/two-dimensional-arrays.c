// Each index of a matrix has its own bound, and rows that no handler writes are free of races.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static const uint8_t frame[3][8] = {{1}};
static volatile uint16_t counts[2][3], shown;

ISR(TIMER0_COMPA_vect) {
  static uint8_t layer, column;
  column = (column + 1) % 8;
  if (column == 0) layer = layer < 2 ? layer + 1 : 0;
  PORTD = frame[layer][column];
  PORTD = frame[column][layer]; // expected-warning {{[lockless-array-bounds]}}
  counts[1][layer]++;
}

int main(void) {
  counts[0][2] = 1000;
  TIMSK0 = _BV(OCIE0A);
  sei();
  for (;;) {
    for (uint8_t i = 0; i < 3; i++) {
      shown = counts[0][i];
      shown = counts[1][i]; // expected-warning {{[lockless-non-atomic]}}
    }
  }
}
