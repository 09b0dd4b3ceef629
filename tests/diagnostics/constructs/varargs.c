// A variadic argument is read by the caller, and a pointer passed that way keeps its target.
#include <avr/interrupt.h>
#include <stdarg.h>
#include <stdint.h>
#include <util/atomic.h>

static volatile uint16_t lost, shown;

ISR(USART_RX_vect) { lost++; }

static void log_values(int count, ...) {
  va_list values;
  va_start(values, count);
  while (count-- > 0) shown = va_arg(values, unsigned);
  va_end(values);
}

static void log_variable(int tag, ...) {
  va_list rest;
  va_start(rest, tag);
  volatile uint16_t *variable = va_arg(rest, volatile uint16_t *);
  va_end(rest);
  shown = *variable; // expected-warning {{[lockless-non-atomic]}}
}

int main(void) {
  UCSR0B = _BV(RXCIE0);
  sei();
  for (;;) {
    ATOMIC_BLOCK(ATOMIC_FORCEON) { log_values(2, 7U, lost); }
    log_values(2, 7U, lost); // expected-warning {{[lockless-non-atomic]}}
    log_variable('l', &lost);
  }
}
