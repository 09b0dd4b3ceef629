use crate::{lower, lower_body};

#[test]
fn logical_operators_in_conditions_are_branches() {
    lower_body("if (v && !(w || g)) get();").has(
        "if r0 then b1 else b4
         if r1 then b4 else b2
         if r2 then b4 else b3
         call @get()
         order sequenced(#0, sequenced(#1, #2))",
    );
}

#[test]
fn loops_break_and_continue() {
    lower_body("for (g = 0; v; g++) { if (w) continue; break; }").has(
        "b1:
         if r0 then b2 else b5
         if r1 then b3 else b4
         store i16 @g <- (r2 + 1)
         goto b1
         b4:
         goto b5",
    );
    lower_body("do get(); while (v);").has("b1:\n call @get()\n if r1 then b1 else b2");
    lower_body("do get(); while (0);").lacks("b1");
}

#[test]
fn dead_arms_are_left_out_unless_a_jump_enters_them() {
    lower_body("if (sizeof(int) == 4) get(); g = 1 ? 2 : get(); g = 0 && get(); return; get();")
        .has("store i16 @g <- 2\n store i16 @g <- 0")
        .lacks("@get")
        .lacks("b1");
    lower_body("if (v) goto in; if (0) { g = 1; in: g = 2; }").has("@g <- 2").lacks("@g <- 1");
    lower_body("switch (2) { case 1: g = 1; break; case 2: g = 2; }").lacks("@g <- 1");
}

#[test]
fn a_switch_has_ranges_and_falls_through() {
    lower_body("switch (v) { case -1: g = 1; case 2 ... 5: g = 2; break; default: g = 3; }").has(
        "switch r0 {-1: b1, 2..=5: b2} else b3
         @g <- 1
         goto b2
         goto b4
         @g <- 3",
    );
}

#[test]
fn a_case_may_lie_inside_a_loop() {
    lower_body("switch (v) { do { case 0: g = 1; case 1: g = 2; } while (w); }")
        .has("switch r0 {0: b2, 1: b3} else b5\n if r1 then b1 else b4");
}

#[test]
fn computed_and_assembly_gotos_choose() {
    lower_body("void *to = v ? &&one : &&two; goto *to; one: g = 1; two: g = 2; other: ;")
        .has("choose b5, b4");
    lower_body(r#"asm goto("rjmp %l[out]" :::: out); g = 1; out: g = 2;"#)
        .has("asm \"rjmp %l0\"\n choose b1, b2");
}

#[test]
fn cleanups_run_on_every_way_out_of_their_scope() {
    let with = |exit: &str| {
        lower_body(&format!(
            "before: while (w) {{ int x __attribute__((cleanup(use))); if (v) {exit}; in: ; }} after: ;"
        ))
    };
    for exit in ["break", "continue", "return", "goto before", "goto after"] {
        with(exit).counts("call @use(%x)", 2);
    }
    with("goto in").counts("call @use(%x)", 1);
}

#[test]
fn cleanups_run_in_reverse_after_the_result_is_read() {
    lower(
        "#define GUARD __attribute__((cleanup(use)))
         int f(void) { int x GUARD = 1, y GUARD = 2; return v; }",
    )
    .has("r0: i16 = load volatile @v\n call @use(%y)\n call @use(%x)\n return r0");
}

#[test]
fn a_statement_expression_is_part_of_the_enclosing_one() {
    lower_body("int x = v + ({ g = w; w; });")
        .has("order assign#2(_, #1)\n order unsequenced(#0, sequenced(assign#2(_, #1), #3))");
}

#[test]
fn assembly_operands_go_by_number() {
    lower_body(
        r#"int x = 0;
           asm volatile("op %A[out], %[in] %%" : [out] "+r"(x), "=m"(g) : [in] "I"(1 + 2) : "memory");"#,
    )
    .has(
        r#"asm "op %A0, %2 %%" ("+r" r1 -> r0: i16, "=m" @g, "I" 3) clobbers(memory)
           store i16 %x <- r0"#,
    );
    lower(r#"static char hidden; void f(void) { asm("lds r0, hidden ; 5%"); }"#)
        .has("object @hidden\n asm \"lds r0, hidden ; 5%%\"");
}
