// Interrupts return only when the outermost section ends.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static uint8_t depth, saved;
static volatile uint16_t total;
static void enter(void) {
  uint8_t sreg = SREG;
  cli();
  if (depth++ == 0) saved = sreg;
}
static void leave(void) { if (--depth == 0) SREG = saved; }
ISR(INT0_vect) { total += 300; }

int main(void) {
  EIMSK = 1;
  sei();
  for (;;) {
    enter();
    enter();
    leave();
    OCR1A = total;
    leave();
    OCR1B = total; // expected-warning {{[lockless-non-atomic]}}
  }
}
