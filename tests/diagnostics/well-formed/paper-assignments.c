// Rule 6 to the letter: a shared target's right side may read shared data, and may write it only
// inside a call. `++` and `op=` are assignments.
// option: profile=paper
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t red, green, ambient;

ISR(TIMER2_OVF_vect) {
  OCR2A = red;
  OCR2B = green;
  ambient = ADCH;
}

static uint8_t set_green(uint8_t level) {
  green = level;
  return level;
}

int main(void) {
  uint8_t level = 0, copy;
  TIMSK2 = _BV(TOIE2);
  sei();
  for (;;) {
    red = ambient;
    red = level++;
    red = copy = level;
    copy = green = level;
    red = set_green(copy);
    red = green = level; // expected-warning {{[lockless-unsequenced]}}
    red = green--; // expected-warning {{[lockless-unsequenced]}}
    red = (green += 8); // expected-warning {{[lockless-unsequenced]}}
  }
}
