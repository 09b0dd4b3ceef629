use crate::{lower, lower_body};

#[test]
fn a_register_is_a_constant_address() {
    lower_body("*(volatile unsigned char *)(0x18 + 0x20) |= 1 << 3;")
        .has("r0: u8 = load volatile 0x38 #0\n store u8 volatile 0x38 <- u8((i16(r0) | 8)) #0");
}

#[test]
fn constants_fold_as_clang_folds_them() {
    let numbers = ["7", "-7", "3u", "65535u", "-2147483647L", "(signed char)200", "-5ULL", "-9LL"];
    let operators = "+ - * / % & | ^ < <= > >= == != && ||".split(' ');
    let mut expressions = vec!["(int)(1e3 / 8)".to_owned(), "1.0 < 2".to_owned()];
    for left in numbers {
        for operator in operators.clone() {
            expressions.extend(numbers.map(|right| format!("{left} {operator} {right}")));
        }
        expressions.extend(["-", "~", "!", "(_Bool)"].map(|prefix| format!("{prefix}({left})")));
        expressions.extend([">> 3", "<< 1"].map(|shift| format!("{left} {shift}")));
    }
    let compare = |e| {
        format!("{{ enum : long long {{ K = (long long)({e}) }}; g = (long long)({e}) == K; }}\n")
    };
    lower_body(&expressions.iter().map(compare).collect::<String>())
        .counts("store i16 @g <- 1 ", expressions.len());
}

#[test]
fn undefined_operations_do_not_fold() {
    lower_body("g = 1 / 0; g = 1 << 16;").has("(1 / 0)\n (1 << 16)");
}

#[test]
fn conversions_are_explicit() {
    lower_body("long l = v; _Bool b = l; b++; g = -g + ~g;").has(
        "%l <- i32(r0)\n %b <- (r1 != 0)\n %b <- ((i16(r2) + 1) != 0)\n ((0 - r3) + (r4 ^ -1))",
    );
}

#[test]
fn only_an_array_of_known_size_has_a_length() {
    lower(
        "int m[2][3]; struct old { char one[1]; char tail[1]; } *p; extern int open[];
         void f(int *q) { m[g][1] = q[2] + *(q - 1) + open[3] + p->one[g] + p->tail[g]; use(&a[4]); }",
    )
    .has("[2 x 2]\n [1 x -2]\n @open[3 x 2]\n of 1 x 1]\n of 2 x 6][1 of 3 x 2]\n @use(@a[4 x 2])")
    .counts("of 1 x 1]", 1);
}

#[test]
fn a_pointer_difference_counts_elements() {
    lower("int f(long *p, long *q) { return p - q; }").has("return ((i16(r2) - i16(r3)) / 4)");
}

#[test]
fn a_variable_length_is_evaluated_once() {
    lower_body("int b[2][get()]; b[1][0] = sizeof b[0];")
        .has("object %b: [? x [? x i16]]\n store i16 %b[(1 * i16((u16(r0) * 2))) x 1][0 x 2]")
        .counts("call @get", 1);
}

#[test]
fn a_bit_field_is_one_access_and_its_assignment_truncates() {
    lower("struct { unsigned low : 11; int f : 3; } s; void f(void) { g = s.f = v; }")
        .has("store i16 @s+1 bits(3, 3) <- r0\n @g <- (((r0 & 7) ^ 4) - 4)");
}

#[test]
fn structs_are_copied_and_passed_by_address() {
    lower("struct s { int x[3]; } p, q; struct s id(struct s s) { return s; } void f(void) { p = q; p = id(q); }")
        .has(
            "function @id(r0: ptr, r1: ptr) external
             copy %s <- r1, 6 bytes
             copy r0 <- %s, 6 bytes
             copy @p <- @q, 6 bytes #0
             copy %3 <- @q, 6 bytes #1
             call @id(%4, %3) #2
             copy @p <- %4, 6 bytes #3",
        );
}

#[test]
fn volatility_comes_from_the_lvalue() {
    lower_body("*(volatile int *)&g = 1; *(int *)&v = 2; w; g;")
        .has("store i16 volatile @g\n store i16 @v\n load volatile @w")
        .counts("load", 1);
    lower("volatile struct { char b[2]; } s; void f(void) { s.b[1] = 0; }").has("i8 volatile @s[1");
}

#[test]
fn order_trees_follow_the_sequence_points() {
    let order = |statement, tree| _ = lower_body(statement).has(tree).counts("order ", 1);
    order("int x = v + w;", "order unsequenced(#0, #1)");
    order("v, w;", "order sequenced(#0, #1)");
    order("int x = a[v];", "order then(#0, #1)");
    order("a[v] += w;", "order assign#2(#1, #0)");
    order("int x = get() + (v ? w : 0);", "order unsequenced(call#0(_), sequenced(#1, #2))");
    order("int x[] = {v, w};", "order unsequenced(#0, #1)");
    order("int x; use(&x); int y = x + v;", "order unsequenced(#1, #2)");
    lower_body("int x = 0; x = x + v; v++;").lacks("order");
}

#[test]
fn an_access_stands_at_its_lvalue_or_its_macro() {
    lower("#define PORT (*(volatile char *)5)\n#define ID(x) x\nvoid f(void) {\nPORT = ID( v);\n}")
        .has("@v #0  ; 4:12\n #1  ; 4:1");
}

#[test]
fn floats_and_wide_numbers_are_opaque() {
    lower("float x; _Complex float c; void f(void) { if (x) g = x; c = c * c; __imag__ c = 0; }")
        .has("u8 = opaque(r0, r0)\n i16 = opaque(\n <- @c, 8 bytes\n copy @c <-\n store u32 @c+4")
        .lacks("unmodelled");
}

#[test]
fn calls_reach_pointers_generic_choices_and_old_style_definitions() {
    lower("int (*p)(void); void f(void) { (*p)(); _Generic(g, int: get, default: use)(); }")
        .has("r0: ptr = load @p\n call r0()\n call @get()")
        .lacks("@use");
    lower("int old(c, l) char c; long l; { return c; } void f(void) { old(257); }")
        .has("function @old(r0: i8, r1: i32)\n r0: i32 = unknown\n call @old(1, r0)");
}

#[test]
fn the_short_conditional_reads_its_test_once() {
    lower_body("g = v ?: 3;").has("r1: i16 = r0\n r1: i16 = 3").counts("load", 1);
}

#[test]
fn a_struct_with_a_volatile_member_is_copied_as_volatile() {
    lower("struct { volatile char c; } p, q; void f(void) { p = q; }")
        .has("copy volatile @p <- volatile @q");
}
