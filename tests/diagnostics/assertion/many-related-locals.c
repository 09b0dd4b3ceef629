// A handler breaks the relation to one local, and keeps those to more than a call can carry along.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <lockless.h>
#include <stdint.h>

#define FILL(it) if (it < 255) it = 255
static volatile uint8_t u, v, w, x, y, z, level;
ISR(INT0_vect) {
  level = PINC;
  FILL(u); FILL(v); FILL(w); FILL(x); FILL(y); FILL(z);
}

int main(void) {
  EIMSK = 1;
  for (;;) {
    cli();
    uint8_t above = PINB, a = PINB, b = PINB, c = PINB, d = PINB, e = PINB, f = PINB;
    u = PINC, v = PINC, w = PINC, x = PINC, y = PINC, z = PINC, level = PINC;
    if (above < level || a > u || b > v || c > w || d > x || e > y || f > z) continue;
    sei();
    __asm__ volatile("nop");
    cli();
    LOCKLESS_ASSERT(above >= level); // expected-warning {{[lockless-assertion]}}
    PORTB = a + b + c + d + e + f;
  }
}
