// A handler's flag picks the index.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t alarm;
static uint8_t tones[4];
ISR(INT0_vect) { alarm = 1; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    uint8_t i = 0;
    if (alarm) i = 4;
    PORTB = tones[i]; // expected-warning {{[lockless-array-bounds]}}
  }
}
