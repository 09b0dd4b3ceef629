// Virtual calls, casts and virtual bases find the right function and the right object, also while
// that object is being built. The last assertion fails, which shows that the others were reached.
#include "trace.h"

struct Root {
  int id;
  Root(int id) : id(id) { speak(); }
  virtual ~Root() { note(0xa); }
  virtual void speak() { note(1); }
  virtual Root *self() { return this; }
};

struct Left : virtual Root {
  Left() : Root(0) { static_cast<Root *>(this)->speak(); }
  void speak() override { note(2), note(id); }
};

struct Right : virtual Root {
  int own = 6;
  Right() : Root(0) { note(id); }
  ~Right() { note(0xb); }
};

struct Both : Left, Right {
  Both() : Root(5) {}
  void speak() override { note(3), note(own); }
  Both *self() override { return this; }
};

int main() {
  {
    Both both;
    SAW(0x1255);
    Root *root = &both;
    root->speak();
    root->Root::speak();
    note(root->self()->id);
    SAW(0x3615);
    Right *right = &both, *none = static_cast<Both *>(nullptr);
    note(static_cast<Both *>(right)->own);
    note(none == nullptr);
    void (Both::*method)() = &Left::speak;
    (both.*method)();
    SAW(0x6136);
  }
  SAW(0xba);
  LOCKLESS_ASSERT(trace == 1); // expected-warning {{[lockless-assert}}
}
