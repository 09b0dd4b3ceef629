//! The linker's rules.

use lockless::ir::{Action, Op, Program};

use crate::{MAIN, Project, TIMER, assert_says, assert_torn};

/// The declarations before `main`, and its first statements.
type Main<'a> = (&'a str, &'a str);

/// After its statements, `main` asserts `claim` and then the opposite, which alone should fail.
/// Returns that finding too.
fn claiming(files: &[(&str, &str)], (declarations, body): Main, claim: &str) -> (Project, String) {
    let project = Project::new(files);
    let header = crate::support::root().join("include/lockless.h");
    project.write(
        "main.c",
        &format!(
            "#include {header:?}\n{declarations}\nint main(void) {{ {body}\n\
             LOCKLESS_ASSERT({claim});\nLOCKLESS_ASSERT(!({claim})); }}"
        ),
    );
    (project, format!("main.c:{} assertion", 6 + declarations.matches('\n').count()))
}

/// Under `lockless build`.
#[track_caller]
fn holds_with_gcc(
    files: &[(&str, &str)],
    before_link: &str,
    inputs: &str,
    main: Main,
    claim: &str,
) {
    let (project, opposite) = claiming(files, main, claim);
    let script = format!("$GCC -fcommon -c *.c\n{before_link}\n$GCC {inputs} -o fw.elf");
    let outcome = project.build(&script).succeeded();
    assert_eq!(crate::warnings(&outcome), [opposite], "{outcome}");
}

/// Also from the plugin's objects, and from the executable that the real linker makes of them.
#[track_caller]
fn holds(files: &[(&str, &str)], before_link: &str, inputs: &str, main: Main, claim: &str) {
    holds_with_gcc(files, before_link, inputs, main, claim);
    let (project, opposite) = claiming(files, main, claim);
    project.compile().sh(&format!("{before_link}\n$GCC {inputs} -o fw.elf"));
    for inputs in [inputs, "fw.elf"] {
        let arguments: Vec<_> = ["check"].into_iter().chain(inputs.split(' ')).collect();
        let outcome = project.lockless(&arguments);
        assert_eq!(crate::warnings(&outcome), [&*opposite], "{outcome}");
    }
}

const CALL: (&str, &str) = ("int f(void);", "int x = f();");
const WEAK: &str = "__attribute__((weak)) int f(void) { return 1; }";

#[test]
fn statics_of_one_name_stay_apart() {
    let files =
        [("a.c", "static int n = 1; static int g(void) { return n; } int f(void) { return g(); }")];
    let program =
        ("static int n = 20; static int g(void) { return n; } int f(void);", "int x = f() + g();");
    holds(&files, "", "main.o a.o", program, "x == 21");
}

#[test]
fn assembly_names_the_static_of_its_own_file() {
    let source = |name, value| {
        format!(
            "static char out __attribute__((used)) = {value};
             char {name}(void) {{ char x; asm volatile(\"lds %0, out\\n out 5, %0\" : \"=r\"(x)); return x; }}"
        )
    };
    let files = [("a.c", &*source("a", 1)), ("b.c", &*source("b", 2))];
    let program = ("char a(void), b(void);", "char x = a(), y = b();");
    holds(&files, "", "main.o a.o b.o", program, "x == 1 && y == 2");
}

#[test]
fn a_strong_definition_overrides_a_weak_one_even_in_its_own_file() {
    let files = [
        ("a.c", &*format!("{WEAK} int g(void) {{ return f(); }}")),
        ("b.c", "int f(void) { return 2; }"),
    ];
    holds(&files, "", "main.o a.o b.o", ("int g(void);", "int x = g();"), "x == 2");
}

#[test]
fn the_first_weak_definition_wins() {
    let files = [("a.c", WEAK), ("b.c", &*WEAK.replace('1', "2"))];
    holds(&files, "", "main.o a.o b.o", CALL, "x == 1");
    holds(&files, "", "main.o b.o a.o", CALL, "x == 2");
}

#[test]
fn a_weak_reference_is_null_unless_something_defines_it() {
    let program = ("__attribute__((weak)) int f(void);", "int x = f ? f() : 7;");
    let files = [("a.c", "int f(void) { return 2; }")];
    // For AVR, Clang 19 makes every reference a strong one.
    holds_with_gcc(&files, "avr-ar rcs a.a a.o", "main.o a.a", program, "x == 7");
    holds(&files, "", "main.o a.o", program, "x == 2");
}

#[test]
fn common_variables_are_one_and_yield_to_an_initialised_one() {
    let files = [("a.c", "int n; void add(void) { n++; }"), ("b.c", "int n = 5;")];
    let program = ("int n; void add(void);", "add();");
    holds(&files, "", "main.o a.o", program, "n == 1");
    holds(&files, "", "main.o a.o b.o", program, "n == 6");
    holds(&files, "avr-ar rcs b.a b.o", "main.o a.o b.a", program, "n == 6");
}

fn size_of(program: &Program, name: &str) -> Vec<u32> {
    let objects = program.objects.values().filter(|it| it.symbol.name == name);
    objects.map(|it| program.layouts[it.layout].bytes).collect()
}

#[test]
fn a_variable_has_the_size_of_its_definition_or_of_the_largest_common_one() {
    let project = Project::new(&[
        ("a.c", "extern char line[]; char pool[2]; char f(void) { return line[1]; }"),
        ("b.c", "char line[9] = {1}; char pool[6];"),
    ]);
    let program = project.compile().load("a.o b.o");
    assert_eq!((size_of(&program, "line"), size_of(&program, "pool")), (vec![9], vec![6]));
}

#[test]
fn an_alias_keeps_the_code_of_a_target_that_is_overridden() {
    let files = [
        ("a.c", &*format!("{WEAK} int g(void) __attribute__((alias(\"f\")));")),
        ("b.c", "int f(void) { return 20; }"),
    ];
    holds(&files, "", "main.o a.o b.o", ("int f(void), g(void);", "int x = f() + g();"), "x == 21");
}

#[test]
fn a_weakref_goes_by_name() {
    let program = ("static int g(void) __attribute__((weakref(\"f\")));", "int x = g ? g() : 7;");
    let files = [("a.c", "int f(void) { return 2; }")];
    holds(&files, "", "main.o a.o", program, "x == 2");
    holds_with_gcc(&files, "", "main.o", program, "x == 7");
}

#[test]
fn an_inline_function_is_one_unless_a_file_sees_another() {
    let user = |name| format!("#include \"f.h\"\nint {name}(void) {{ return f(); }}");
    let files = [
        ("f.h", "#ifndef N\n#define N 1\n#endif\ninline int f(void) { return N; }"),
        ("a.c", &*user("a")),
        ("b.c", &*user("b").replace("f.h", "./f.h")),
        ("c.c", &*format!("#define N 20\n{}", user("c"))),
    ];
    let program = Project::new(&files).compile().load("a.o b.o");
    assert_eq!(program.functions.values().filter(|it| it.symbol.name == "f").count(), 1);
    holds(&files, "", "main.o a.o c.o", ("int a(void), c(void);", "int x = a() + c();"), "x == 21");
}

#[test]
fn a_race_in_a_header_is_reported_once() {
    let user = |name| format!("#include \"now.h\"\nvoid {name}(void) {{ PORTB = now() > 300; }}");
    let project = Project::new(&[
        ("now.h", "extern volatile int ticks;\nstatic inline int now(void) { return ticks; }"),
        ("a.c", &user("a")),
        ("b.c", &user("b").replace("now.h", "sub/../now.h")),
        ("sub/keep", ""),
        ("timer.c", TIMER),
        (
            "main.c",
            "void a(void), b(void); int main(void) { TIMSK0 = 1; sei(); for (;;) a(), b(); }",
        ),
    ]);
    let outcome = project.compile().lockless(&["check", "main.o", "a.o", "b.o", "timer.o"]);
    let [finding] = &crate::warnings(&outcome)[..] else { panic!("{outcome}") };
    assert!(finding.ends_with("now.h:2 non-atomic"), "{outcome}");
}

#[test]
fn only_the_members_that_are_needed_are_pulled() {
    let files = [
        ("first.c", "int g(void) { return 2; }"),
        ("second.c", "int g(void); int f(void) { return g(); }"),
        ("unused.c", "int f(void) { return 3; } int g(void) { return 4; }"),
    ];
    for options in ["rcs", "rcsT"] {
        let archive = format!("avr-ar {options} a.a first.o second.o; avr-ar rcs b.a unused.o");
        holds(&files, &archive, "main.o a.a b.a", CALL, "x == 2");
    }
}

#[test]
fn a_handler_in_an_archive_counts_only_if_its_member_is_pulled() {
    let project =
        Project::new(&[("main.c", MAIN), ("timer.c", TIMER), ("idle.c", "ISR(INT0_vect) {}")]);
    project.compile().sh("avr-ar rcs lib.a idle.o timer.o");
    let outcome = project.lockless(&["check", "main.o", "lib.a"]);
    assert_torn(&outcome);
    assert_says(&outcome, &["2 files", "1 handler"]);
    assert_eq!(project.load("lib.a").functions.len(), 2, "a library alone is taken whole");
}

#[test]
fn start_up_code_runs_in_the_linker_s_order() {
    let step = |attribute, digit| {
        format!(
            "extern volatile char n; __attribute__(({attribute}, used)) static void f(void) {{ n = {digit}; }}"
        )
    };
    let program = ("volatile char n;", "char x = n;");
    // AVR runs its table of constructors from the end.
    let files = [("a.c", &*step("constructor", 1)), ("b.c", &*step("constructor", 2))];
    holds(&files, "", "main.o a.o b.o", program, "x == 1");
    holds(&files, "", "main.o b.o a.o", program, "x == 2");
    let section = "section(\".init5\")";
    let files = [("a.c", &*step(section, 1)), ("b.c", &*step(section, 2))];
    holds(&files, "", "main.o a.o b.o", program, "x == 2");
    holds(&files, "", "main.o b.o a.o", program, "x == 1");
}

#[test]
fn a_call_is_fitted_to_the_definition() {
    let files = [("a.c", "unsigned f(unsigned char x) { return x + 1; }")];
    holds(&files, "", "main.o a.o", ("int f();", "int x = f(0x102);"), "x == 3");

    let project = Project::new(&[
        ("a.c", "void f(long x, char *p) { *p = x; }"),
        ("main.c", "int f(char); int main(void) { return f(1); }"),
    ]);
    let program = project.compile().load("main.o a.o");
    let body = program.functions.values().next().unwrap().body().unwrap();
    let call = body.actions().find(|it| matches!(it, Action::Call { .. }));
    let Some(Action::Call { to: None, arguments, .. }) = call else { panic!("{call:?}") };
    let [first, second] = [0, 1].map(|index| body.exprs[arguments[index]]);
    assert!(matches!((first.ty.bits, first.op, second.op), (32, Op::Opaque(..), Op::Unknown)));
    assert!(body.actions().any(|it| matches!(it, Action::Remark(_))));
}

#[test]
fn the_order_of_the_inputs_does_not_show() {
    let project = Project::new(&[
        ("main.c", MAIN),
        ("timer.c", TIMER),
        ("a.c", "static int ticks; int *p = &ticks;"),
    ]);
    let program = project.compile().load("main.o timer.o a.o");
    assert_eq!(program, project.load("a.o timer.o main.o"));
    assert_eq!(program, project.load("timer.o main.o a.o"));
}

#[test]
fn conflicts_name_both_files() {
    let project =
        Project::new(&[("a.c", "int n = 1;"), ("b.c", "\nint n = 2;"), ("c.c", "int m;")]);
    project.compile().sh("$CLANG $PLUGIN -mmcu=atmega8 -c c.c");
    let outcome = project.lockless(&["check", "a.o", "b.o"]);
    assert_says(&outcome, &["'n' is defined twice, in a.o (a.c:2) and in b.o (b.c:3); give"]);
    let outcome = project.lockless(&["check", "a.o", "c.o"]);
    assert_says(
        &outcome,
        &["a.o was compiled for avr atmega328p and c.o for avr atmega8; compile"],
    );
}
