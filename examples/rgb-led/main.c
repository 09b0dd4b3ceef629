// A mood lamp, after the paper's RGB-LED case study. It fades around the colour wheel by software
// PWM, and a potentiometer on ADC0 sets its brightness.
//
// It has one real fault, which Lockless reports. main reads the 16-bit `knob` a byte at a time. If
// a conversion ends in between while the knob stands near 0x100, main sees 0x1ff or 0x000, and the
// lamp flickers. The cure is to read it in an ATOMIC_BLOCK, as `frames_so_far` does.

#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdint.h>
#include <util/atomic.h>

enum { RED, GREEN, BLUE, COLOURS };
enum { FRAMES_PER_STEP = 4 };

static const uint8_t pin_of[COLOURS] = {_BV(PB0), _BV(PB1), _BV(PB2)};

// The eye sees brightness roughly as the square root of the duty cycle.
static const uint8_t duty_of[16] = {0, 1, 4, 9, 17, 27, 39, 53, 70, 90, 112, 136, 162, 191, 222, 255};

static volatile uint8_t wanted[COLOURS]; // written by main
static volatile uint16_t frames;         // PWM periods since reset
static volatile uint16_t knob;           // the latest conversion, 0 to 1023

static uint8_t fading_out = RED;
static uint8_t progress;

ISR(TIMER0_COMP_vect) {
  static uint8_t phase;
  static uint8_t duty[COLOURS];

  // Taking new duty cycles only between periods keeps each pulse whole.
  if (phase == 0) {
    for (uint8_t colour = 0; colour < COLOURS; colour++) duty[colour] = wanted[colour];
    frames++;
  }

  uint8_t lit = 0;
  for (uint8_t colour = 0; colour < COLOURS; colour++) {
    if (phase < duty[colour]) lit |= pin_of[colour];
  }
  PORTB = lit;
  phase++;
}

ISR(ADC_vect) {
  knob = ADC;
}

static void start_hardware(void) {
  DDRB = _BV(PB0) | _BV(PB1) | _BV(PB2);
  OCR0 = F_CPU / 8 / 256 / 100 - 1; // 256 phases, 100 times a second
  TCCR0 = _BV(WGM01) | _BV(CS01);
  TIMSK = _BV(OCIE0);
  ADMUX = _BV(REFS0);
  ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADATE) | _BV(ADIE) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);
}

static uint16_t frames_so_far(void) {
  uint16_t count;
  ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { count = frames; }
  return count;
}

static uint8_t next_colour(uint8_t colour) {
  return colour < BLUE ? colour + 1 : RED;
}

static uint8_t scale(uint8_t value, uint8_t factor) {
  return (uint16_t)value * factor >> 8;
}

static void show(uint8_t brightness) {
  uint8_t fading_in = next_colour(fading_out);
  wanted[fading_out] = scale(duty_of[15 - (progress >> 4)], brightness);
  wanted[fading_in] = scale(duty_of[progress >> 4], brightness);
  wanted[next_colour(fading_in)] = 0;
}

int main(void) {
  uint16_t last_step = 0;
  start_hardware();
  sei();

  for (;;) {
    if ((uint16_t)(frames_so_far() - last_step) < FRAMES_PER_STEP) continue;
    last_step += FRAMES_PER_STEP;
    if (++progress == 0) fading_out = next_colour(fading_out);

    uint8_t brightness = knob >> 2;
    show(brightness);
  }
}
