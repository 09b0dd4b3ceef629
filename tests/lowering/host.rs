//! The plugin as a guest in the compiler: bad input, extreme input and unchanged output.

use lockless::ir::NOTE_SECTION;
use object::{Object, ObjectSection, SectionKind};

use crate::support::{Compile, Outcome};
use crate::{lower, lower_body};

#[test]
fn a_wrong_option_is_an_error_that_names_the_nearest() {
    for (option, message) in [
        ("profil=paper", "error: lockless: unknown option 'profil'; did you mean 'profile'?"),
        ("disable=write-writ", "'write-writ' for option 'disable'; did you mean 'write-write'?"),
        ("atomic-bytes", "option 'atomic-bytes' needs a value"),
    ] {
        let outcome = Compile::new().option(option).source("int x;").failed();
        assert!(outcome.stderr.contains(message) && outcome.object.is_none(), "{outcome}");
    }
}

#[test]
fn a_file_with_errors_gets_only_those() {
    let source = "asm(\"nop\"); int f(void) { return missing; }";
    let with = Compile::new().option("dump-ir").source(source).failed();
    assert_eq!(with.stderr, Compile::new().without_plugin().source(source).stderr);
}

#[test]
fn preprocessing_and_assembling_are_left_alone() {
    for flags in [["-E", "-w"], ["-x", "assembler-with-cpp"]] {
        let outcome = Compile::new().option("dump-ir").flags(flags).source("nop\n").succeeded();
        assert!(!outcome.stderr.contains("platform"), "{outcome}");
    }
}

#[test]
fn what_is_left_out_gets_a_remark_that_is_never_an_error() {
    for (language, source) in [("objective-c", "int x;"), ("c", "asm(\"nop\");")] {
        let compile = Compile::new().option("deny").flags(["-Werror", "-x", language]);
        let findings = compile.source(source).succeeded().findings();
        let [finding] = &findings[..] else { panic!("{findings:?}") };
        assert_eq!((&*finding.level, &*finding.check), ("remark", "incomplete"));
        assert_eq!(compile.clone().flag("-w").source(source).stderr, "");
        assert_eq!(compile.option("disable=incomplete").source(source).stderr, "");
    }
}

#[test]
fn neither_the_plugin_nor_a_specification_changes_code_or_data() {
    let program = |specification| {
        format!(
            "#include <avr/interrupt.h>\n#include <util/atomic.h>\n#include <lockless.h>
             volatile int n; static const char *name = \"x\";
             ISR(INT0_vect) {{ n++; }}
             int main(void) {{ {specification} ATOMIC_BLOCK(ATOMIC_FORCEON) n = *name; return n; }}"
        )
    };
    for level in ["-O0", "-Os"] {
        let compile = Compile::new().flags([level, "-Wall", "-Wextra"]);
        let with = compile.source(&program("LOCKLESS_ASSUME(n < 9); LOCKLESS_ASSERT(n != 9);"));
        let without = compile.without_plugin().source(&program("")).succeeded();
        let warnings = |stderr: &str| stderr.matches("[-W").count();
        assert_eq!(warnings(&with.stderr), warnings(&without.stderr), "{with}");
        assert_eq!(code_and_data(&with), code_and_data(&without), "{with}");
    }
}

/// The name, bytes and relocations of each section, the stored IR and the tables of names aside.
fn code_and_data(outcome: &Outcome) -> Vec<String> {
    let file = object::File::parse(outcome.object.as_deref().unwrap()).unwrap();
    let sections = file.sections().filter(|section| {
        section.kind() != SectionKind::Metadata && section.name() != Ok(NOTE_SECTION)
    });
    let describe = |section: object::Section| {
        let relocations: Vec<_> = section.relocations().collect();
        format!("{:?} {:?} {relocations:?}", section.name(), section.data())
    };
    sections.map(describe).collect()
}

#[test]
fn only_real_optimisation_counts_as_optimized() {
    for (level, expected) in [("-O0", false), ("-Og", false), ("-O1", true), ("-Os", true)] {
        let outcome = Compile::new().option("dump-ir").flag(level).source("void f(void) {}");
        assert_eq!(outcome.stderr.contains(" optimized"), expected, "{outcome}");
    }
}

#[test]
fn text_that_is_not_utf8_does_no_harm() {
    lower_body(r#"use("\xff\xfe"); asm("nop ; \xe9");"#).has("= [ff fe]\n asm \"nop ;");
}

#[test]
fn long_and_deep_code_is_lowered_whole() {
    let terms = |term| vec![term; 10_000].join(" + ");
    lower_body(&format!("g = {};", terms("1"))).has("@g <- 10000");
    lower_body(&format!("int x = 1; g = {};", terms("x"))).counts("load %x", 10_000);
    lower_body(&format!("{} g = 1;", "if (g) ".repeat(1000))).counts(" then ", 1000);

    let cases: String = (0..5000).map(|case| format!("case {case}: break;")).collect();
    lower_body(&format!("switch (v) {{ {cases} }}")).has("4999: b");
    let table = "1,".repeat(32_767);
    lower(&format!("const char t[] = {{ {table} }}, u[] = {{ {table} }};")).counts("01", 65_534);
}
