// Rule 6 by default: two stores in one expression matter only if one handler looks at both.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>

static volatile uint8_t front, rear, horn, throttle;

ISR(TIMER0_OVF_vect) {
  OCR0A = front;
  OCR0B = rear;
  throttle = ADCH;
}

ISR(TIMER2_OVF_vect) { OCR2A = horn; }

int main(void) {
  TIMSK0 = _BV(TOIE0);
  TIMSK2 = _BV(TOIE2);
  sei();
  for (;;) {
    uint8_t level = PINB;
    front = throttle;
    front = rear;
    front = horn = level;
    front = rear = level; // expected-warning {{[lockless-unsequenced]}}
    rear = front++; // expected-warning {{[lockless-unsequenced]}}
    rear += 2;
  }
}
