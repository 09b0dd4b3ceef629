// Only functions that share hidden state conflict.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static char line[] = "a,b";
static uint8_t noise(void) { return rand(); }
ISR(TIMER0_OVF_vect) { OCR0A = noise(); }

int main(void) {
  srand(1);
  TIMSK0 = 1;
  sei();
  for (;;) {
    PORTB = strtok(line, ",") != 0;
    PORTC = rand(); // expected-warning {{[lockless-reentrancy]}}
  }
}
