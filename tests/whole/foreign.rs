//! Code without IR: what is known of it from an object, and from an executable.

use lockless::ir::{ForeignCode, Program};

use crate::{Project, assert_says};

const VARIABLES: &str = "volatile int ticks = 1, other = 1; char line[8]; void tock(void) {}
int main(void) { TIMSK0 = 1; sei(); for (;;) { PORTB = ticks > 300;
PORTB = other > 300; } }";

fn with_handler(code: &str) -> Project {
    let assembly = format!(".global __vector_16\n__vector_16:\n{code}\nreti\n");
    let project = Project::new(&[("main.c", VARIABLES), ("isr.S", &assembly)]);
    // A variable at 0x100 would count as named by any high byte of 1.
    project.compile().sh("$GCC main.o isr.o -Wl,-Tdata=0x800110 -o fw.elf");
    project
}

fn only_foreign(program: Program) -> ForeignCode {
    let foreign = program.foreign.unwrap();
    let [code] = &foreign[..] else { panic!("{foreign:?}") };
    code.clone()
}

/// Those of the C file's names that the code refers to.
fn references(code: &ForeignCode) -> Option<Vec<&str>> {
    let names = code.references.as_ref()?.iter().map(String::as_str);
    Some(names.filter(|name| ["ticks", "other", "line", "tock"].contains(name)).collect())
}

#[test]
fn an_assembly_handler_races_on_what_it_refers_to_and_on_nothing_else() {
    let project = with_handler("sts ticks, r1\nsts ticks+1, r1");
    for inputs in [&["check", "main.o", "isr.o"][..], &["check", "fw.elf"]] {
        let outcome = project.lockless(inputs);
        assert_eq!(crate::warnings(&outcome), ["main.c:3 non-atomic"], "{outcome}");
        assert_says(&outcome, &["TIMER0_OVF_vect"]);
    }
}

#[test]
fn machine_code_is_followed_as_far_as_is_sound() {
    for (code, expected, enables) in [
        ("in r0, 0x3f\nlds r16, ticks+1\nout 0x3f, r0", Some(vec!["ticks"]), false),
        (
            "sbrc r0, 1\nreti\nbrne 1f\nreti\n1: rcall 2f\nreti\n2: sei\nsts other, r0\nret",
            Some(vec!["other"]),
            true,
        ),
        (
            "ldi r24, lo8(line+2)\nldi r25, hi8(line+2)\nmovw r30, r24\nst Z, r1",
            Some(vec!["line"]),
            false,
        ),
        ("call tock", Some(vec!["tock"]), false),
        ("subi r30, lo8(-(line))\nsbci r31, hi8(-(line))\nst Z, r1", None, false),
        ("icall", None, true),
    ] {
        let found = only_foreign(with_handler(code).load("fw.elf"));
        assert_eq!(found.functions, ["__vector_16"]);
        assert_eq!((references(&found), found.enables_interrupts), (expected, enables), "{code}");
    }
}

#[test]
fn an_object_takes_on_the_effects_of_the_assembly_that_it_calls() {
    let project = with_handler("nop");
    project.write("isr.S", ".global __vector_16\n__vector_16: call helper\nreti\n");
    project.write("helper.S", ".global helper\nhelper: sei\nsts other, r0\nret\n");
    let foreign = project.compile().load("main.o isr.o helper.o").foreign.unwrap();
    let handler = foreign.iter().find(|code| code.origin.ends_with("isr.o")).unwrap();
    assert_eq!((references(handler), handler.enables_interrupts), (Some(vec!["other"]), true));
}

#[test]
fn a_partial_link_keeps_its_assembly() {
    let project = with_handler("sts ticks, r1");
    project.sh("avr-ld -mavr5 -r main.o isr.o -o both.o");
    assert_eq!(only_foreign(project.load("both.o")).functions, ["__vector_16"]);
}

#[test]
fn assembly_overrides_weak_definitions() {
    let project = Project::new(&[
        (
            "main.c",
            "__attribute__((weak)) int n = 1; __attribute__((weak)) int f(void) { return n; }
                    int main(void) { return f() + n; }",
        ),
        ("f.S", ".global f, n\nf: ret\n.data\nn: .word 2\n"),
    ]);
    project.compile().sh("$GCC main.o f.o -o fw.elf");
    for inputs in ["main.o f.o", "fw.elf"] {
        let program = project.load(inputs);
        let functions = program.functions.values().filter(|it| it.symbol.name == "f");
        assert_eq!(functions.map(|it| it.body().is_some()).collect::<Vec<_>>(), [false]);
        let variable = program.objects.values().find(|it| it.symbol.name == "n").unwrap();
        assert_eq!(variable.storage, lockless::ir::Storage::Extern);
    }
}

#[test]
fn start_up_code_in_assembly_gets_a_remark() {
    let project = with_handler(".section .init3,\"ax\"\nnop\n.text");
    let outcome = project.lockless(&["check", "main.o", "isr.o"]);
    assert_says(&outcome, &["the start-up code in isr.o has no IR"]);
}
