//! Fix-its: each is applied as an editor would, and must compile and leave no finding of its check.

use super::*;

/// A line, its first column, the column past its end, and the new text.
type Edit = (usize, usize, usize, String);

fn program(declarations: &str, handler: &str, body: &str) -> String {
    format!(
        "#include <avr/interrupt.h>\n{declarations}\nISR(INT0_vect) {{ {handler} }}\n\
         int main(void) {{\n  EIMSK = 1;\n  sei();\n  {body}\n}}\n"
    )
}

/// Those that Clang prints as `fix-it:"FILE":{LINE:COLUMN-LINE:COLUMN}:"TEXT"`.
fn from_clang(project: &Project, file: &str) -> Vec<Edit> {
    let compile = Compile::new().flag("-fdiagnostics-parseable-fixits");
    let outcome = project.clang(compile, &format!("-c {file}")).succeeded();
    let edit = |line: &str| {
        let (range, text) = line.strip_prefix("fix-it:")?.split_once(":{")?.1.split_once("}:")?;
        let numbers: Vec<usize> = range.split([':', '-']).map(|it| it.parse().unwrap()).collect();
        let text = text[1..text.len() - 1].replace("\\n", "\n").replace("\\015", "\r");
        Some((numbers[0], numbers[1], numbers[3], text))
    };
    outcome.stderr.lines().filter_map(edit).collect()
}

fn from_json(project: &Project, file: &str) -> Vec<Edit> {
    let document = parse(&project.check(&format!("--format=json {file}")).exited(1).stdout);
    let edits = document["findings"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|it| it["fix"].as_array().unwrap());
    let edit = |edit: &serde_json::Value| {
        let number = |key: &str| edit[key].as_u64().unwrap() as usize;
        (
            number("line"),
            number("column"),
            number("end_column"),
            edit["text"].as_str().unwrap().into(),
        )
    };
    edits.map(edit).collect()
}

/// Returns the fixed text.
fn mend(file: &str, text: &str, check: &str) -> String {
    let project = Project::new();
    project.write(file, text);
    project.check(file).exited(1).said(&format!("[lockless-{check}]"));
    let mut edits = from_clang(&project, file);
    assert!(!edits.is_empty(), "no fix-it for\n{text}");
    edits.sort_by_key(|edit| (edit.0, edit.1, edit.2));
    let mut lines: Vec<String> = text.split('\n').map(String::from).collect();
    for (line, start, end, new) in edits.into_iter().rev() {
        lines[line - 1].replace_range(start - 1..end - 1, &new);
    }
    let fixed = lines.join("\n");
    project.write(file, &fixed);
    let outcome = project.clang(Compile::new().flag("-Wall"), &format!("-c {file}")).succeeded();
    assert_eq!(outcome.stderr, "", "{fixed}");
    let gcc = ["-mmcu=atmega328p", "-Os", "-c", file];
    let standard = if file.ends_with(".c") { "-std=gnu99" } else { "-std=gnu++11" };
    run(Command::new("avr-gcc").current_dir(project.root()).args(gcc).arg(standard)).succeeded();
    fixed
}

fn assert_no_fix(text: &str) {
    let project = Project::new();
    project.write("a.c", text);
    assert_eq!(from_clang(&project, "a.c"), [], "{text}");
    assert_eq!(from_json(&project, "a.c"), [], "{text}");
}

const ATOMIC: &str = "ATOMIC_BLOCK(ATOMIC_RESTORESTATE)";

#[test]
fn a_statement_is_wrapped_in_a_critical_section() {
    for (check, body, expected) in [
        ("non-atomic", "PORTB = ticks;", "@ { PORTB = ticks; }"),
        ("lost-update", "jobs &= ~1; // done", "@ { jobs &= ~1; } // done"),
        (
            "non-atomic",
            "if (PINB) OCR1A = ticks; else PORTB = 0;",
            "if (PINB) @ { OCR1A = ticks; } else",
        ),
        (
            "non-atomic",
            "switch (PINB) { case 1: OCR1A =\n ticks; }",
            "case 1: @ { OCR1A =\n ticks; } }",
        ),
        ("non-atomic", "for (int i = 0; i < 2; i++) OCR1A = ticks;", "i++) @ { OCR1A = ticks; }"),
        (
            "non-atomic",
            "unsigned now = ticks; OCR1A = now;",
            "unsigned now; @ { now = ticks; } OCR1A",
        ),
        ("non-atomic", "unsigned now =\n ticks; OCR1A = now;", "now; @ { now =\n ticks; } OCR1A"),
        ("non-atomic", "unsigned now = /* é */ ticks; OCR1A = now;", "= /* é */ ticks; } OCR1A"),
    ] {
        let text =
            program("volatile unsigned ticks; volatile char jobs;", "ticks++; jobs |= 2;", body);
        for file in ["a.c", "a.cpp"] {
            let fixed = mend(file, &text, check);
            assert!(fixed.contains(&expected.replace('@', ATOMIC)), "{fixed}");
            assert!(fixed.starts_with("#include <avr/interrupt.h>\n#include <util/atomic.h>\n"));
        }
    }
}

#[test]
fn clang_shows_a_split_declaration_as_whole_code() {
    let project = Project::new();
    let body = "unsigned now = ticks / 2; OCR1A = now;";
    project.write("a.c", program("volatile unsigned ticks;", "ticks++;", body));
    let outcome = project.clang(Compile::new(), "-c a.c").succeeded();
    assert!(outcome.stderr.contains(&format!("; {ATOMIC} {{ now = ticks / 2; }}")), "{outcome}");
}

#[test]
fn the_header_is_added_once_and_with_the_files_line_ending() {
    let text = program("volatile unsigned ticks;", "ticks++;", "PORTB = ticks;");
    assert!(mend("a.c", &text.replace('\n', "\r\n"), "non-atomic").contains("<util/atomic.h>\r\n"));
    let fixed = mend("a.c", &format!("#include <util/atomic.h>\n{text}"), "non-atomic");
    assert_eq!(fixed.matches("util/atomic.h").count(), 1);
}

#[test]
fn no_section_goes_around_a_test_a_jump_a_call_or_half_of_an_update() {
    let declarations = "volatile unsigned ticks; volatile char jobs;\n\
                        static void send(unsigned n) { while (!PINB) {} OCR1A = n; }\n\
                        #define WAIT(n) do {} while (ticks < n)";
    for body in [
        "while (ticks < 300) {}",
        "if (ticks > 300) PORTB = 1;",
        "return ticks;",
        "send(ticks);",
        "WAIT(300);",
        "const unsigned now = ticks; OCR1A = now;",
        "unsigned a = 1, now = ticks; OCR1A = now + a;",
        "unsigned both[2] = {1, ticks}; OCR1A = both[1];",
        "char old = jobs;\n jobs = old & ~1;",
        "PORTB = jobs;\n cli();\n jobs = 0;",
        "OCR1A =\n#if 1\n ticks\n#endif\n;",
    ] {
        assert_no_fix(&program(declarations, "ticks++; jobs |= 2;", body));
    }
}

#[test]
fn a_variable_is_declared_volatile() {
    for (declaration, access, expected) in [
        ("char done;", "done", "volatile char done;"),
        ("static unsigned char done = 0;", "done", "static volatile unsigned char done = 0;"),
        ("static char done[2] = {0, 0};", "done[1]", "static volatile char done[2]"),
    ] {
        let text =
            program(declaration, &format!("{access} = 1;"), &format!("while (!{access}) {{}}"));
        assert!(mend("a.c", &text, "non-volatile").contains(expected));
    }
}

#[test]
fn volatile_is_not_added_where_other_code_would_have_to_change() {
    for declarations in [
        "extern char done; char done;",
        "static char done; static char done = 0;",
        "static char done, other;",
        "static char other, done;",
        "static char done; char *alias = &done;",
        "static char done; char *get(void) { return &done; }",
        "#define FLAG(name) static char name\nFLAG(done);",
    ] {
        assert_no_fix(&program(declarations, "done = 1;", "while (!done) {}"));
    }
}

#[test]
fn an_unsequenced_read_gets_a_statement_of_its_own() {
    let declarations = "volatile unsigned char level, shown;";
    let text = program(declarations, "level++; PORTB = shown;", "PORTC = level + (shown = 1);");
    for (file, keyword) in [("a.c", "__auto_type"), ("a.cpp", "auto")] {
        let expected =
            format!("\n  {keyword} level_now = level;\n  PORTC = level_now + (shown = 1);");
        assert!(mend(file, &text, "unsequenced").contains(&expected));
    }
    assert_no_fix(&text.replace("PORTC =", "if (PINB) PORTC ="));
}

#[test]
fn the_command_shows_the_new_line_and_gives_clangs_edits() {
    let project = Project::new();
    project.write("a.c", program("volatile unsigned ticks;", "ticks++;", "PORTB = ticks;"));
    project.check("a.c").exited(1).said(&format!("      +   {ATOMIC} {{ PORTB = ticks; }}\n"));
    assert_eq!(from_json(&project, "a.c"), from_clang(&project, "a.c"));
}
