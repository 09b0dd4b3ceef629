// A ring that keeps pointers, and steps and compares them in one expression.
// option: enable=unproved-bounds
#include <avr/io.h>
#include <stdint.h>

struct ring { uint8_t *in, *start, *end; };
static uint8_t good_data[100], bad_data[100];
static struct ring good = {good_data, good_data, good_data + 100};
static struct ring bad = {bad_data, bad_data, bad_data + 101};

static void put(struct ring *ring) {
  *ring->in = PINB;
  if (++ring->in == ring->end) ring->in = ring->start;
}

static void put_one_too_far(struct ring *ring) {
  *ring->in = PINB; // expected-warning {{[lockless-unproved-bounds]}}
  if (++ring->in == ring->end) ring->in = ring->start;
}

int main(void) {
  for (;;) {
    put(&good);
    put_one_too_far(&bad);
  }
}
