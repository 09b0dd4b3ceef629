// A call to a bare address has no code to analyse. The remark stays on in the paper's profile.
// option: profile=paper
#include <avr/io.h>

static void blink(void) { PINB = _BV(PB5); }

int main(void) {
  void (*const known)(void) = blink;
  void (*const bootloader)(void) = (void (*)(void))0x3800;
  known();
  bootloader(); // expected-remark {{[lockless-incomplete]}}
}
