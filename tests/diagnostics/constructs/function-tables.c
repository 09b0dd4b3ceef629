// A table of functions is an array with bounds, and each entry is analysed in its caller's state.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint16_t uptime, shown;
static volatile uint8_t opcode;

ISR(TIMER0_OVF_vect) { uptime++; }
ISR(USART_RX_vect) { opcode = UDR0; }

static void led_on(void) { PORTB = 1; }
static void show_while_masked(void) { shown = uptime; }

static void show(void) {
  shown = uptime; // expected-warning {{[lockless-non-atomic]}}
}

static void (*const masked_tasks[])(void) = {led_on, show_while_masked};
static const struct { char key; void (*run)(void); } commands[] = {{'l', led_on}, {'u', show}};

int main(void) {
  TIMSK0 = _BV(TOIE0);
  UCSR0B = _BV(RXCIE0);
  sei();
  for (;;) {
    uint8_t code = opcode;
    ATOMIC_BLOCK(ATOMIC_FORCEON) { masked_tasks[code & 1](); }
    if (code < 2) commands[code].run();
    if (code <= 2) PORTD = commands[code].key; // expected-warning {{[lockless-array-bounds]}}
  }
}
