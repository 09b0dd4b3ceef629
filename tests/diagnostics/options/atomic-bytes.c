// With four-byte accesses atomic, only a wider one tears, and a wide store becomes row 2.
// option: atomic-bytes=4
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint32_t millis, alarm, shown;
static volatile uint64_t micros;

ISR(TIMER0_OVF_vect) {
  millis++;
  micros += 1024;
  alarm = PINC;
}

int main(void) {
  TIMSK0 = _BV(TOIE0);
  sei();
  for (;;) {
    shown = millis;
    shown = micros >> 10; // expected-warning {{[lockless-non-atomic]}}
    alarm = 100000; // expected-warning {{[lockless-write-write]}}
  }
}
