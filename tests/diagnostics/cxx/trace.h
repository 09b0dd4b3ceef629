// Lets a program prove in which order things happened.

#include <lockless.h>

/// Each event appends a hexadecimal digit.
static unsigned long long trace;
static void note(int digit) { trace = trace << 4 | digit; }
static bool saw(unsigned long long expected) {
  const bool same = trace == expected;
  trace = 0;
  return same;
}
#define SAW(expected)                                                                              \
  do {                                                                                             \
    const bool same = saw(expected);                                                               \
    LOCKLESS_ASSERT(same);                                                                         \
  } while (0)
