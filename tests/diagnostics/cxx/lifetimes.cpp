// Members, bases and temporaries are built and destroyed in the standard's order. The
// last assertion fails, which shows that the others were reached.
// flag: -std=gnu++17
#include "trace.h"

inline void *operator new(__SIZE_TYPE__, void *place) noexcept { return place; }

struct Part {
  int id;
  Part(int id = 7) : id(id) { note(id); }
  Part(const Part &other) : id(other.id + 1) { note(0xc); }
  ~Part() { note(id); }
  explicit operator bool() const { return id < 3; }
};

struct Whole : Part {
  Part first{2}, second;
  Whole() : Whole(3) { note(0xd); }
  explicit Whole(int id) : Part(1), second(id) {}
  ~Whole() { note(0xe); }
};

struct Heir : Part {
  using Part::Part;
  int twice = id * 2;
};

struct Aggregate {
  int base;
  Part part = base + 1;
};

static Part choose(bool early) {
  Part result(4);
  if (early) return result;
  note(0xf);
  return result;
}

int main() {
  { Whole whole; }
  SAW(0x123de321);
  { Heir heir(2); note(heir.twice); }
  SAW(0x242);
  { Aggregate aggregate{4}; }
  SAW(0x55);
  { Part part = choose(false); }
  SAW(0x4f4);
  { Part part(1); auto closure = [part] { note(part.id); }; closure(); }
  SAW(0x1c221);
  note(trace == 0 ? Part(1).id : Part(2).id);
  SAW(0x111);
  if (Part part{5}) note(1); else note(2);
  SAW(0x525);
  while (Part part{3}) note(1);
  SAW(0x33);
  switch (Part part(1); part.id) { case 1: note(9); break; }
  SAW(0x191);
  alignas(Part) char space[sizeof(Part)];
  (new (space) Part(6))->~Part();
  SAW(0x66);
  LOCKLESS_ASSERT(trace == 1); // expected-warning {{[lockless-assert}}
}
