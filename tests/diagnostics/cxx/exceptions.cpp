// Exceptions are not modelled, and each place says so.
// flag: -fexceptions
// flag: -fsyntax-only
#include <avr/interrupt.h>

static volatile char flag;

ISR(INT0_vect) { flag = 1; }

int main() {
  try { // expected-remark {{'try'}}
    if (PINB) throw 1; // expected-remark {{'throw'}}
  } catch (int code) {
    return code;
  }
}
