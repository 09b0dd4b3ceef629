//! The sharing map.

use super::*;

const FIRMWARE: &str = "\
#include <avr/interrupt.h>
#include <util/atomic.h>
volatile unsigned char byte, full, head, tail, own;
volatile unsigned guarded, masked, letter, retried, period, torn, ring[16];
volatile unsigned known; // lockless: allow(non-atomic) only shown
volatile struct { char mode; unsigned count; } state;
ISR(INT0_vect) {
  byte++, guarded++, masked++, torn++, known++, state.count++;
  retried += period;
  state.mode = PINB;
  if (!full) letter = ADC, full = 1;
  unsigned char next = (head + 1) & 15;
  if (next != tail) ring[head] = ADC, head = next;
  PORTD ^= 1;
}
int main(void) {
  period = PINB;
  EIMSK = 1; sei();
  for (unsigned now;; own++) {
    PORTB = byte, PORTB = state.mode;
    ATOMIC_BLOCK(ATOMIC_FORCEON) { PORTB = guarded, PORTB = state.count, PORTD ^= 2; }
    EIMSK = 0, PORTB = masked, EIMSK = 1;
    if (full) PORTB = letter, full = 0;
    do now = retried; while (now != retried);
    if (head != tail) PORTB = ring[tail], tail = (tail + 1) & 15;
    PORTB = torn;
    PORTB = known;
  }
}
";

fn project() -> Project {
    let project = Project::new();
    project.write("fw.c", FIRMWARE);
    project
}

#[test]
fn the_table_says_who_uses_each_and_why_it_is_safe() {
    let outcome = project().lockless(&format!("map fw.c {FLAGS}")).exited(0);
    let cells = |line: &str| {
        line.split("  ").map(str::trim).filter(|it| !it.is_empty()).collect::<Vec<_>>().join(" | ")
    };
    assert_eq!(
        outcome.stdout.lines().map(cells).collect::<Vec<_>>(),
        [
            "SHARED | DECLARED | WRITTEN BY | READ BY | VERDICT",
            "byte | fw.c:3 | INT0_vect | main, INT0_vect | safe: one byte",
            "full | fw.c:3 | main, INT0_vect | main, INT0_vect | safe: one byte",
            "guarded | fw.c:4 | INT0_vect | main, INT0_vect | safe: critical section",
            "head | fw.c:3 | INT0_vect | main, INT0_vect | safe: one byte",
            "known | fw.c:5 | INT0_vect | main, INT0_vect | accepted: non-atomic",
            "letter | fw.c:4 | INT0_vect | main | safe: handed over by a flag",
            "masked | fw.c:4 | INT0_vect | main, INT0_vect | safe: masked",
            "period | fw.c:4 | main | INT0_vect | safe: before interrupts are on",
            "retried | fw.c:4 | INT0_vect | main, INT0_vect | safe: read until stable",
            "ring | fw.c:4 | INT0_vect | main | safe: own slot",
            "state.count | fw.c:6 | INT0_vect | main, INT0_vect | safe: critical section",
            "state.mode | fw.c:6 | INT0_vect | main | safe: one byte",
            "tail | fw.c:3 | main | main, INT0_vect | safe: one byte",
            "torn | fw.c:4 | INT0_vect | main, INT0_vect | finding: non-atomic",
            "PORTD | register | main, INT0_vect | main, INT0_vect | safe: critical section",
        ]
    );
    assert_eq!(outcome.stderr.lines().count(), 1, "{outcome}");
}

#[test]
fn the_json_has_it_too() {
    let document = parse(&project().check("--format=json fw.c").exited(1).stdout);
    let row =
        |name| document["map"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap();
    assert_eq!(
        *row("torn"),
        serde_json::json!({
            "name": "torn", "kind": "variable", "program": "fw.c",
            "declaration": {"file": "fw.c", "line": 4, "column": 61},
            "readers": ["main", "INT0_vect"], "writers": ["INT0_vect"],
            "protections": [], "findings": ["non-atomic"], "accepted": [],
        })
    );
    assert_eq!(row("PORTD")["protections"], serde_json::json!(["critical-section"]));
}

#[test]
fn a_check_that_is_off_makes_nothing_safe() {
    let outcome = project().lockless(&format!("map --disable=non-atomic fw.c {FLAGS}")).exited(0);
    let torn = outcome.stdout.lines().find(|line| line.starts_with("torn")).unwrap();
    assert!(torn.ends_with("not checked"), "{outcome}");
}

#[test]
fn a_build_and_the_plugin_print_it_on_request() {
    let project = project();
    let build = "build --map -- avr-gcc -mmcu=atmega328p -Os -o fw.elf fw.c";
    project.lockless(build).exited(0).said("warning:").said("safe: handed over by a flag");
    project.clang(Compile::new().option("map"), "-c fw.c").said("safe: handed over by a flag");
}

#[test]
fn a_finding_marks_all_that_its_accesses_reach() {
    let project = Project::new();
    project.write(
        "fw.c",
        "#include <avr/interrupt.h>
        volatile unsigned left, right;
        struct { char a, b; } plain;
        ISR(INT0_vect) { left++, right++, plain.a++, plain.b++; }
        static void show(volatile unsigned *value) { OCR1A = *value; }
        int main(void) {
          EIMSK = 1; sei();
          show(&left); show(&right);
          PORTB = plain.a;
          PORTC = plain.b;
        }",
    );
    let outcome = project.lockless(&format!("map fw.c {FLAGS}")).exited(0).said("2 findings");
    assert_eq!(outcome.stdout.matches("finding: ").count(), 4, "{outcome}");
}

#[test]
fn a_long_list_of_handlers_goes_on_in_its_own_column() {
    let project = Project::new();
    let handlers = ["TIMER0_OVF", "TIMER1_OVF", "TIMER2_OVF"]
        .map(|it| format!("ISR({it}_vect) {{ due = 1; }}"));
    let main = "int main(void) { TIMSK0 = TIMSK1 = TIMSK2 = 1; sei(); PORTB = due; }";
    project.write(
        "fw.c",
        format!("#include <avr/interrupt.h>\nvolatile char due;\n{}\n{main}", handlers.concat()),
    );
    let outcome = project.lockless(&format!("map fw.c {FLAGS}")).exited(0);
    let lines: Vec<_> = outcome.stdout.lines().collect();
    assert_eq!(lines[2].find("TIMER2_OVF_vect"), lines[0].find("WRITTEN BY"), "{outcome}");
}

#[test]
fn the_summary_counts_only_the_variables_that_the_map_lists() {
    let project = Project::new();
    project.write(
        "fw.c",
        "#include <avr/interrupt.h>
        volatile struct { char ours, theirs; } apart, together;
        ISR(INT0_vect) { apart.theirs++, together.ours++, together.theirs++; }
        int main(void) {
          EIMSK = 1; sei();
          apart.ours++, PORTB = together.ours, PORTC = together.theirs;
        }",
    );
    let outcome = project.lockless(&format!("map fw.c {FLAGS}")).exited(0);
    assert!(!outcome.stdout.contains("apart"), "{outcome}");
    outcome.said(" 1 shared variable,");
}
