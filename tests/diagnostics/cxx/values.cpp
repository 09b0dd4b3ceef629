// The values of C++'s own expressions and statements. The last assertion fails, which shows that
// the others were reached.
// flag: -std=gnu++20
#include "trace.h"

namespace std {
template <typename T> struct initializer_list {
  const T *first;
  __SIZE_TYPE__ count;
};
template <typename T> struct tuple_size;
template <__SIZE_TYPE__, typename T> struct tuple_element { using type = int; };
} // namespace std

enum class Mode : char { Off, On = 3 };

struct Empty {};
struct Pair : Empty {
  int left, right;
  bool operator==(const Pair &other) const { return left == other.left; }
  int sum(int extra = 1) const { return [this, extra] { return left + right + extra; }(); }
};

struct Tuple {
  template <int Index> int get() const { return Index + 8; }
};
template <> struct std::tuple_size<Tuple> { static constexpr int value = 2; };

struct Log {
  Log &operator<<(int digit) { return note(digit), *this; }
};

template <typename... Digits> static void noteAll(Digits... digits) { (note(digits), ...); }
template <int N> static int parity() { if constexpr (N % 2) return 1; else return 2; }
template <typename T> inline T setting = 4;

static const int &kept = 7;
static int Pair::*unset;

int main() {
  Pair pair{{}, 1, 2}, zero = Pair();
  auto &[left, right] = pair;
  auto [first, second] = Tuple();
  ++left += 1;
  noteAll(pair.left, right, first, second, zero.right, pair.sum(), pair != zero);
  SAW(0x3289061);

  static_cast<Empty &>(pair) = Empty();
  (pair.left > 2 ? left : right) = 5;
  Log() << left << static_cast<int>(Mode::On) << parity<3>() << setting<char> << kept << !unset;
  SAW(0x531471);

  constexpr int table[] = {4, 5};
  int (*lookUp)(int) = [](auto index) { return index + table[1]; };
  const std::initializer_list<int> list{2, 3};
  noteAll(lookUp(1), list.first[1], list.count);
  SAW(0x632);

  int single[] = {9};
  for (int &each : single) LOCKLESS_ASSERT(each == 9);
  LOCKLESS_ASSERT(trace == 1); // expected-warning {{[lockless-assert}}
}
