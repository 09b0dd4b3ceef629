// Masking a handler protects a plain variable only if barriers keep the access inside.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static uint8_t in_block, fenced, unfenced, bare_asm;

#define BARRIER() __asm__ volatile("" ::: "memory")

ISR(INT0_vect) {
  in_block++;
  fenced++;
  unfenced++;
  bare_asm++;
}

int main(void) {
  EIMSK = _BV(INT0);
  sei();
  for (;;) {
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { PORTB = in_block; }

    EIMSK = 0;
    BARRIER();
    PORTB = fenced;
    BARRIER();
    EIMSK = _BV(INT0);

    EIMSK = 0;
    PORTB = unfenced; // expected-warning {{[lockless-non-volatile]}}
    EIMSK = _BV(INT0);

    __asm__ volatile("cli");
    PORTB = bare_asm; // expected-warning {{[lockless-non-volatile]}}
    __asm__ volatile("sei");
  }
}
