// The handler reaches each timer by walking a list.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

struct timer { struct timer *next; volatile uint16_t left; };
static struct timer last = {0, 900}, first = {&last, 900}, spare = {0, 900};
ISR(TIMER0_OVF_vect) {
  for (struct timer *t = &first; t; t = t->next) t->left--;
}

int main(void) {
  TIMSK0 = 1;
  sei();
  for (;;) {
    OCR1A = last.left; // expected-warning {{[lockless-non-atomic]}}
    OCR1B = spare.left;
  }
}
