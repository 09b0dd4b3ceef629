// The handler moves the index through a pointer after main has tested it.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t cursor;
static volatile uint8_t *const target = &cursor;
static uint8_t cells[10];
ISR(INT0_vect) { if (*target < 10) ++*target; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    uint8_t at = cursor;
    if (at < 10) cells[at] = 1;
    if (at < 10 && cursor < 10)
      cells[cursor] = 2; // expected-warning {{[lockless-array-bounds]}} expected-warning {{[lockless-stale-check]}}
  }
}
