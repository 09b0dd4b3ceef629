use crate::{lower, lower_body};

#[test]
fn only_what_the_roots_need_is_lowered() {
    lower(
        "static int unused; static void idle(void) {} inline void shared(void) {}
         static void called(void) { shared(); } void (*const hook)(void) = called;
         __attribute__((used)) static void kept(void) {}
         __attribute__((constructor(200))) static void early(void) {}",
    )
    .has("object @hook: ptr constant external = [], +0: @called")
    .has("@kept() internal used")
    .has("constructor(200)")
    .has("@shared() inline")
    .lacks("unused")
    .lacks("idle");
}

#[test]
fn static_initialisers_become_bytes_and_patches() {
    lower(
        r#"struct { char c; unsigned x : 3, : 2, y : 7; int *p; } s = { .y = 0x7f, .x = 1, .p = &a[2] };
           union { char c; long l; } u = { .l = 0x01020304 };
           char text[4] = "hi", ranged[] = { [1 ... 2] = 9 }; float one = 1;
           int *literal = (int[]){ 5 }; volatile char *port = (char *)0x25;
           struct { char n; char rest[]; } flexible = { 1, { 2, 3 } };"#,
    )
    .has(
        "{c+0: i8, p+3: ptr} external = [00 e1 0f], +3: @a+4
         union(4) {c+0: i8, l+0: i32} external = [04 03 02 01]
         @text: [4 x i8] external = [68 69]
         @ranged: [3 x i8] external = [00 09 09]
         @one: u32 external = [00 00 80 3f]
         @port: ptr external = [25]
         struct(3) {n+0: i8, rest+1: [2 x i8]} external = [01 02 03]
         [1 x i16] internal = [05]",
    );
}

#[test]
fn local_initialisers_zero_what_they_leave_out() {
    lower_body("int x; int y = 1; int some[3] = { [1] = v }; int all[2] = { 1, 2 };")
        .has("declare %x\n declare %some\n fill %some <- 0, 6 bytes\n store i16 %some+2 <- r0")
        .lacks("declare %y")
        .lacks("fill %all");
}

#[test]
fn a_designator_overrides_part_of_an_earlier_value() {
    lower(
        "struct in { int x, y; } in;
         void f(void) { struct { struct in in; } out = { .in = in, .in.y = 2 }; }",
    )
    .has("copy %out <- @in, 4 bytes\n store i16 %out+2 <- 2")
    .lacks("store i16 %out <-");
}

#[test]
fn symbols_keep_what_the_linker_needs() {
    lower(
        r#"int tentative; int same __attribute__((section(".noinit"))) = 0;
           extern int other __attribute__((alias("same")));
           void real(void) asm("label"); void real(void) {}
           void fallback(void) __attribute__((weak, alias("label")));
           LOCKLESS_ATOMIC void primitive(void) {}"#,
    )
    .has(
        "@tentative: i16 common
         section(.noinit)
         @other: i16 external alias @same
         @real() external link(label)
         @fallback() weak optimized alias @real
         @primitive() external atomic",
    );
}

#[test]
fn handlers_go_by_their_vectors() {
    lower(
        "#include <avr/interrupt.h>
         #define RECEIVE USART_RX_vect
         ISR(TIMER0_OVF_vect, ISR_NOBLOCK) {}
         ISR(INT0_vect, ISR_ALIASOF(TIMER0_OVF_vect));
         EMPTY_INTERRUPT(INT1_vect)
         ISR(RECEIVE) {}
         ISR(__vector_3) {}",
    )
    .has(
        "@TIMER0_OVF_vect() external link(__vector_16) signal interrupt
         @INT0_vect() external link(__vector_1) signal used optimized alias @TIMER0_OVF_vect
         @INT1_vect() external link(__vector_2) signal naked
         @USART_RX_vect()
         @__vector_3() external signal",
    );
}
