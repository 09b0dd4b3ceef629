// avr-libc's functions are not code of another file: they turn on neither interrupts nor handlers.
#include <avr/eeprom.h>
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <util/delay.h>

static volatile uint16_t ticks, shown;

ISR(TIMER0_OVF_vect) { ticks++; }

static void use_the_library(void) {
  char digits[6];
  utoa(eeprom_read_word((const uint16_t *)4), digits, 10);
  PORTB = strlen(digits);
  PORTC = abs((int8_t)PIND);
  _delay_ms(2);
}

int main(void) {
  TIMSK0 = _BV(TOIE0);
  use_the_library();
  shown = ticks;
  TIMSK0 = 0;
  sei();
  use_the_library();
  shown = ticks;
  TIMSK0 = _BV(TOIE0);
  for (;;) shown = ticks; // expected-warning {{[lockless-non-atomic]}}
}
