// Inline assembly is decoded for what it does to the I bit.
// Clang 14's assembler lacks the register names that avr-libc uses, so no code is generated.
// flag: -fsyntax-only
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t pulses, shown;

ISR(INT0_vect) { pulses++; }

int main(void) {
  EIMSK = _BV(INT0);
  for (;;) {
    __asm__ volatile("bset 7" ::: "memory");
    shown = pulses; // expected-warning {{[lockless-non-atomic]}}
    __asm__ volatile("bclr 7" ::: "memory");
    shown = pulses;
    __asm__ volatile("sec\n\tnop ; sei\n\twdr" ::: "memory");
    shown = pulses;
    __asm__ volatile("sei\n\tnop\n\tcli" ::: "memory");
    shown = pulses;
    __asm__ volatile("SEI" ::: "memory");
    shown = pulses; // expected-warning {{[lockless-non-atomic]}}
    __asm__ volatile("in __tmp_reg__, __SREG__\n\tcli\n\tnop\n\tout __SREG__, __tmp_reg__" ::: "memory");
    shown = pulses; // expected-warning {{[lockless-non-atomic]}}
    __asm__ volatile("out %[sreg], __zero_reg__" : : [sreg] "I"(_SFR_IO_ADDR(SREG)) : "memory");
    shown = pulses;
  }
}
