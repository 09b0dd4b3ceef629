// A pointer to a row is bounded by that row.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static uint8_t grid[2][4];
static volatile uint8_t column;
ISR(INT0_vect) { column = PINB % 5; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    uint8_t *row = grid[1];
    row[column] = 1; // expected-warning {{[lockless-array-bounds]}}
  }
}
