// A full buffer has no room for its terminator.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t count;
static char out[8];
ISR(INT0_vect) { if (count < 8) count++; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    uint8_t n = count;
    char *p = out;
    for (uint8_t i = 0; i < n; i++) out[i] = '*';
    p += n;
    *p = 0; // expected-warning {{[lockless-array-bounds]}}
  }
}
