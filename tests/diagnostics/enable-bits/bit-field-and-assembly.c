// An enable bit may be reached through a bit-field laid over its register, or by sbi and cbi.
#include <avr/interrupt.h>
#include <stdint.h>

struct external_mask { uint8_t int0 : 1, int1 : 1; };
#define MASK (*(volatile struct external_mask *)&EIMSK)

static volatile uint16_t teeth, shown;

ISR(INT1_vect) { teeth++; }

int main(void) {
  sei();
  for (;;) {
    MASK.int0 = 1;
    shown = teeth;
    MASK.int1 = 1;
    shown = teeth; // expected-warning {{[lockless-non-atomic]}}
    __asm__ volatile("cbi %0, %1" : : "I"(_SFR_IO_ADDR(EIMSK)), "I"(INT1));
    shown = teeth;
    __asm__ volatile("sbi %0, %1" : : "I"(_SFR_IO_ADDR(EIMSK)), "I"(INT1));
    shown = teeth; // expected-warning {{[lockless-non-atomic]}}
    MASK.int1 = 0;
    shown = teeth;
  }
}
