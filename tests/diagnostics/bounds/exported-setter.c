// Another file may pass any value to an exported function.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t digit, checked;
static const uint8_t font[10] = {63, 6};
ISR(TIMER0_OVF_vect) {
  PORTB = font[checked];
  PORTD = font[digit]; // expected-warning {{[lockless-array-bounds]}}
}
void show(uint8_t d) { digit = d; }
void show_checked(uint8_t d) { if (d < 10) checked = d; }
