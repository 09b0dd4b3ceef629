// Once interrupts have been on, a function of another file leaves the I bit as it was. It may
// still set an enable bit.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint16_t ticks, shown;

ISR(TIMER0_OVF_vect) { ticks++; }

void lcd_refresh(void);

int main(void) {
  TIMSK0 = _BV(TOIE0);
  sei();
  for (;;) {
    cli();
    lcd_refresh();
    shown = ticks;
    sei();

    TIMSK0 = 0;
    shown = ticks;
    lcd_refresh();
    shown = ticks; // expected-warning {{[lockless-non-atomic]}}
  }
}
