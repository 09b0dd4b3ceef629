// Each instance of a template is judged alone, with its own types and static members.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

template <typename Index, unsigned Size> class Ring {
public:
  static void push() { head = (head + 1) % Size; }
  static Index peek() {
    return head; // expected-warning {{'Ring<unsigned int, 512>::head'}}
  }

private:
  static volatile Index head;
};

template <typename Index, unsigned Size> volatile Index Ring<Index, Size>::head;

static volatile uint16_t shown;

ISR(INT0_vect) {
  Ring<uint8_t, 16>::push();
  Ring<uint16_t, 512>::push();
}

int main() {
  EIMSK = _BV(INT0);
  sei();
  for (;;) {
    shown = Ring<uint8_t, 16>::peek();
    shown = Ring<uint16_t, 512>::peek();
    shown = Ring<uint16_t, 300>::peek();
  }
}
