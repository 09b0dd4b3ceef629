// One vector may have several enable bits: any of UDIEN's lets the ATmega32U4's USB handler run.
// mcu: atmega32u4
#include <avr/interrupt.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint16_t usb_frames, wakeups, shown;

ISR(USB_GEN_vect) { usb_frames++; }
ISR(INT6_vect) { wakeups++; }

int main(void) {
  UDIEN = _BV(SOFE);
  EIMSK = _BV(INT3);
  sei();
  for (;;) {
    shown = wakeups;
    shown = usb_frames; // expected-warning {{[lockless-non-atomic]}}
    ATOMIC_BLOCK(ATOMIC_FORCEON) { shown = usb_frames; }
  }
}
