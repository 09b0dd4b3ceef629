// The paper's profile reports every array access that it cannot prove.
// option: profile=paper
#include <avr/io.h>
#include <stdint.h>

static const uint8_t notes[7] = {239, 213, 190, 179, 159, 142, 127};

int main(void) {
  for (;;) {
    uint8_t key = PINB & 7;
    if (key != 7) OCR0A = notes[key];
    OCR0B = notes[key]; // expected-warning {{[lockless-unproved-bounds]}}
  }
}
