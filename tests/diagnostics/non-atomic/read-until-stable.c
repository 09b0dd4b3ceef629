// A value that is used only after it equalled the next read of the same object is not torn.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint32_t seconds, shown;

ISR(TIMER2_OVF_vect) { seconds++; }

static uint32_t by_rereading(void) {
  uint32_t now;
  do now = seconds;
  while (now != seconds);
  return now;
}

static uint32_t by_two_copies(void) {
  for (;;) {
    uint32_t first = seconds;
    uint32_t second = seconds;
    if (first == second) return first;
  }
}

static uint32_t by_the_wrong_comparison(void) {
  uint32_t now;
  do now = seconds; // expected-warning {{[lockless-non-atomic]}}
  while (now == shown);
  return now;
}

int main(void) {
  TIMSK2 = _BV(TOIE2);
  sei();
  for (;;) {
    shown = by_rereading();
    shown = by_two_copies();
    shown = by_the_wrong_comparison();
  }
}
