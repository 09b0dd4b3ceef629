use crate::support::Compile;
use crate::{Dump, lower_with};

fn lower_as(standard: &str, source: &str) -> Dump {
    let compile = Compile::new().flags(["-x", "c++", &format!("-std=gnu++{standard}")]);
    lower_with(compile, source)
}

fn lower(source: &str) -> Dump {
    lower_as("17", source)
}

#[test]
fn symbols_have_the_source_name_and_the_mangled_one() {
    lower(
        "namespace io { template <int N> struct Ring { void push() { g = N; } void idle() {} }; }
         struct Port { Port(int); ~Port(); }; Port::Port(int) {}
         inline int next() { static int count; return ++count; }
         extern \"C\" void f() { io::Ring<16>().push(); Port port(next()); __builtin_memset(a, 0, g); }",
    )
    .has("@count: i16 inline link(_ZZ4nextvE5count)")
    .has("@io::Ring<16>::push(r0: ptr) inline link(_ZN2io4RingILi16EE4pushEv)")
    .has("external link(_ZN4PortC1Ei)")
    .has("external link(_ZN4PortD1Ev)")
    .lacks("idle");
}

#[test]
fn each_base_has_its_table_and_a_thunk_adjusts_this() {
    lower(
        "struct A { virtual void f(); }; struct B { virtual void h(); char c = 0; };
         struct C : A, B { void h() override; } c;",
    )
    .has("{+0: struct(2) {_vptr+0: ptr}, +2: struct(3) {_vptr+0: ptr, c+2: i8}}")
    .has("constant inline link(_ZTV1C)\n constant inline link(_ZTV1C.1)")
    .has("link(_ZThn2_N1C1hEv)")
    .lacks("constructor(");
}

#[test]
fn only_dynamic_initialisation_runs_at_start_up() {
    lower(
        "struct P { constexpr P(char x) : x(x) {} char x; }; struct M { mutable char x; };
         extern const P fixed(3), late(get()); extern const M changing{1};
         template <int> struct T { static int n; }; template <int N> int T<N>::n = get();
         int f() { return T<1>::n; }",
    )
    .has("@fixed: struct(1) {x+0: i8} constant external = [03]")
    .has("@late: struct(1) {x+0: i8} external = []")
    .has("@changing: struct(1) {x+0: i8} external = [01]")
    .has("link(_ZGVN1TILi1EE1nE)")
    .has("constructor(65535)\n call @P::P(@late,\n store i16 @T<1>::n");
}

#[test]
fn arrays_are_built_forwards_and_destroyed_backwards() {
    lower("struct S { S(); ~S(); char c; }; void f() { S all[3]; }")
        .has("call @S::S(%all[r0 x 1])\n call @S::~S(%all[(2 - r1) x 1])");
}

#[test]
fn new_and_delete_call_their_operators() {
    lower(
        "struct S { S(); ~S(); char c; }; struct V { virtual ~V(); }; V::~V() {}
         void f() { delete new S; delete[] new S[3]; }",
    )
    .has("link(_ZN1VD0Ev)")
    .has(
        "call @operator new(1)\n call @S::S\n call @S::~S\n call @operator delete(
         call @operator new[](5)\n call @S::S\n call @S::~S\n call @operator delete[](",
    )
    .lacks("unmodelled");
    lower("void f() { __builtin_operator_delete(__builtin_operator_new(2)); }")
        .has("call @operator new(2)\n call @operator delete(");
}

#[test]
fn qualified_and_final_calls_are_direct() {
    lower(
        "struct A { virtual void f(); }; struct B final : A { void f() override; };
         void call(A &a, B &b) { a.A::f(); b.f(); a.f(); }",
    )
    .has("call @A::f(\n call @B::f(\n call r");
}

#[test]
fn assignments_are_sequenced_since_cxx17() {
    let source = "void f() { a[v] = w; }";
    lower_as("14", source).has("order assign#2(#1, #0)");
    lower_as("17", source).lacks("(#1, #0)").has("assign#2(_, _)");
}

#[test]
fn a_discarded_volatile_is_read_in_every_dialect() {
    for standard in ["98", "11", "20"] {
        lower_as(standard, "void f() { (void)v; }").counts("load volatile @v", 1);
    }
}
