// The index depends on a handler only through the loop's limit.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t count;
static uint8_t items[8];
ISR(INT0_vect) { count++; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    uint8_t n = count;
    for (uint8_t i = 0; i < n; i++) PORTB = items[i]; // expected-warning {{[lockless-array-bounds]}}
  }
}
