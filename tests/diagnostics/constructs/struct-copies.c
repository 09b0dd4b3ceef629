// Copying a struct is one wide access, even if each of its fields is a byte.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

struct clock { uint8_t hours, minutes; };
static volatile struct clock now, alarm;

ISR(TIMER2_OVF_vect) {
  if (++now.minutes >= 60) {
    now.minutes = 0;
    now.hours++;
  }
  PORTC = alarm.hours;
  PORTD = alarm.minutes;
}

static void draw(struct clock time) {
  GPIOR1 = time.hours;
  GPIOR2 = time.minutes;
}

int main(void) {
  TIMSK2 = _BV(TOIE2);
  sei();
  for (;;) {
    PORTB = now.minutes;
    struct clock copy = now; // expected-warning {{[lockless-non-atomic]}}
    draw(now); // expected-warning {{[lockless-non-atomic]}}
    alarm = (struct clock){copy.hours, PINB}; // expected-warning {{[lockless-non-atomic]}}
    ATOMIC_BLOCK(ATOMIC_FORCEON) {
      copy = now;
      alarm = copy;
    }
  }
}
