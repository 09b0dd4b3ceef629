// A volatile object that another file defines is read and written by a handler there. A plain one
// is not.
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

extern volatile uint16_t encoder_target;
extern volatile uint8_t menu_item, beep_request;
extern uint16_t serial_number;

static const uint8_t icons[5] = {1, 2, 4, 8, 16};

uint16_t ui_serial(void) { return serial_number; }

void ui_beep(void) {
  beep_request = 1; // expected-warning {{[lockless-write-write]}}
}

void ui_aim(uint16_t target) {
  encoder_target = target; // expected-warning {{[lockless-non-atomic]}}
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { encoder_target = target; }
}

void ui_draw(void) {
  uint8_t item = menu_item;
  if (item < sizeof icons) PORTB = icons[item];
  PORTB = icons[menu_item]; // expected-warning {{[lockless-array-bounds]}}
}
