// Masking one handler is not enough while another can unmask it.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t debounce, shown;

ISR(INT0_vect) { TIMSK2 = _BV(TOIE2); }
ISR(TIMER2_OVF_vect) { debounce++; }

int main(void) {
  sei();
  for (;;) {
    EIMSK = _BV(INT0);
    TIMSK2 = 0;
    shown = debounce; // expected-warning {{[lockless-non-atomic]}}

    TIMSK2 = 0;
    EIMSK = 0;
    shown = debounce; // expected-warning {{[lockless-non-atomic]}}

    EIMSK = 0;
    TIMSK2 = 0;
    shown = debounce;
  }
}
