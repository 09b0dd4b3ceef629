use crate::{lower, lower_body};

#[test]
fn an_atomic_object_is_updated_in_one_step() {
    lower("_Atomic int n; void f(void) { n += v; }").has(
        "load volatile @v
         barrier
         begin atomic
         r1: i16 = load volatile @n #1
         store i16 volatile @n <- (r1 + r0) #1
         end atomic
         barrier",
    );
}

#[test]
fn a_relaxed_operation_has_no_barrier() {
    lower_body(
        "__atomic_store_n(&g, 1, __ATOMIC_RELAXED); __atomic_signal_fence(__ATOMIC_RELAXED);",
    )
    .has("begin atomic\n store i16 volatile @g <- 1\n end atomic")
    .lacks("barrier");
    lower_body("__sync_synchronize(); __atomic_thread_fence(__ATOMIC_ACQUIRE);")
        .counts("barrier", 2);
}

#[test]
fn atomic_operations_yield_the_old_or_the_new_value() {
    lower_body("v = __sync_fetch_and_or(&g, 2);").has("@g <- (r0 | 2)\n @v <- r0 ");
    lower_body("v = __atomic_nand_fetch(&g, 2, 0);").has("@v <- ((r0 & 2) ^ -1)");
    lower_body("__atomic_exchange(&g, a, a + 1, 0);").has("load @a\n @g <- r0\n @a[1 x 2] <- r1");
    lower_body("v = __atomic_test_and_set(&g, 0);").has("u8 volatile @g <- 1\n (r0 != 0)");
    lower("long *_Atomic p; long *q; void f(void) { __c11_atomic_fetch_add(&p, 1, 0); __atomic_fetch_add(&q, 1, 0); }")
        .has("@p <- r0[1 x 4]\n @q <- r1[1 x 1]");
}

#[test]
fn a_failed_exchange_reports_what_it_found() {
    lower_body("int e = 0; __atomic_compare_exchange_n(&g, &e, 1, 0, 5, 5);").has(
        "r0: i16 = load %e
         begin atomic
         if (r1 == r0) then b1 else b2
         store i16 volatile @g <- 1
         end atomic
         store i16 %e <- r1",
    );
}

#[test]
fn library_builtins_are_calls_and_the_others_are_values() {
    lower_body(
        "__builtin_memcpy(a, a + 2, 4); g = __builtin_popcount(g); g = __builtin_bswap16(1);
         use(__builtin_alloca(g)); g = __builtin_add_overflow(v, 1, a);
         if (__builtin_expect(v > 1, 0)) __builtin_unreachable();",
    )
    .has("[? x u8] in @f")
    .has("call @__builtin_memcpy(@a, @a[2 x 2], 4)\n opaque(\n @g <- 256\n @a <- (r\n > 1) then\n unreachable")
    .counts("call ", 2)
    .lacks("unmodelled");
}

#[test]
fn an_unknown_builtin_is_never_dropped() {
    lower_body("g = __builtin_readcyclecounter();")
        .has("unmodelled \"'__builtin_readcyclecounter'");
}

#[test]
fn a_variadic_argument_is_any_that_was_passed() {
    lower(
        "#include <stdarg.h>
         void f(int n, ...) { va_list l; va_start(l, n); use(va_arg(l, int *)); va_end(l); }",
    )
    .has("r1: ptr = variadic\n call @use(r1)")
    .lacks("unmodelled");
}

#[test]
fn specifications_read_plainly_and_in_one_step() {
    lower_body("LOCKLESS_ASSERT(v < w); LOCKLESS_ASSUME(v != 2);")
        .has("begin atomic\n load @v\n load @w\n assert (r0 < r1)\n end atomic\n assume (r2 != 2)")
        .lacks("load volatile")
        .lacks("order");
}

#[test]
fn a_specification_never_has_effects() {
    lower_body("LOCKLESS_ASSERT(g++); LOCKLESS_ASSUME(get());")
        .has("remark\n r0: i16 = unknown\n assert r0\n remark")
        .lacks("store")
        .lacks("call");
}
