// Rule 5 by default: arguments and calls are reported where one handler conflicts with both.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t column, row, battery;

ISR(PCINT1_vect) {
  column = PINC;
  row = PIND;
}

ISR(ADC_vect) { battery = ADCH; }

static uint8_t get_column(void) { return column; }
static uint8_t get_row(void) { return row; }
static uint8_t get_battery(void) { return battery; }

static void send_pair(uint8_t first, uint8_t second) {
  GPIOR1 = first;
  GPIOR2 = second;
}

int main(void) {
  PCICR = _BV(PCIE1);
  ADCSRA = _BV(ADEN) | _BV(ADIE);
  sei();
  for (;;) {
    send_pair(column, battery);
    send_pair(column, row); // expected-warning {{[lockless-unsequenced]}}
    send_pair(get_row(), get_battery());
    send_pair(get_row(), column); // expected-warning {{[lockless-unsequenced]}}
    PORTB = get_row() * 4 + get_battery();
    PORTB = get_row() * 4 + get_column(); // expected-warning {{[lockless-unsequenced]}}
  }
}
