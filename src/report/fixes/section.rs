//! Wraps a statement in a critical section.

use super::edits::{advice, insertion};
use super::statement::Statement;
use crate::check::{Edit, Finding, Note};
use crate::ir::{Action, Position};
use crate::report::sources::{Sources, Text};
use crate::report::tokens::{Kind, Token};
use crate::target::SectionMacro;

pub fn offer(finding: &mut Finding, wrapper: SectionMacro, sources: &mut Sources) -> Option<()> {
    let program = sources.program;
    let span = program.spans[finding.span];
    let text = sources.text(span.file).ok().filter(|_| !program.files[span.file].system)?;
    let statement = Statement::around(program, text, span)?;
    let mut own =
        finding.accesses.iter().filter(|it| !it.is_intruder).map(|it| program.spans[it.span]);
    own.all(|access| access.file == span.file && statement.has(access)).then_some(())?;

    let closing = insertion(statement.code[statement.last].end, " }");
    advice(finding)?.edits = if is_declaration(&statement) {
        let opening = after_declarator(&statement, wrapper)?;
        joined(text, &opening, &closing).map_or_else(|| vec![opening, closing], |edit| vec![edit])
    } else {
        vec![insertion(statement.tokens()[0].start, format!("{} {{ ", wrapper.head)), closing]
    };
    if let Some(at) = place_for_include(text, &statement, wrapper.header) {
        let edits = vec![insertion(at, format!("#include <{}>{}", wrapper.header, text.newline))];
        let note = Note::new(finding.span, format!("that needs <{}>", wrapper.header));
        finding.notes.push(Note { moved: Some(at), edits, ..note });
    }
    Some(())
}

/// The IR has no sign of a variable that an initialiser fills, but its name follows a type.
fn is_declaration(statement: &Statement) -> bool {
    let head: Vec<_> =
        statement.outermost().map(|it| it.1).take_while(|it| !it.text.ends_with('=')).collect();
    let follows_type = |pair: &[&Token]| match pair[0].kind {
        Kind::Word => pair[1].kind == Kind::Word || pair[1].is_among(&["*", "&", "&&", "<"]),
        _ => pair[0].is(")") && pair[1].kind == Kind::Word,
    };
    head.windows(2).any(follows_type)
        || statement.instructions.iter().any(|it| matches!(it.action, Action::Declare(_)))
}

/// Makes `T x = e;` into `T x; … { x = e;`, so that `x` outlives the section.
fn after_declarator(statement: &Statement, wrapper: SectionMacro) -> Option<Edit> {
    const FIXED: [&str; 7] =
        ["const", "constexpr", "static", "extern", "auto", "__auto_type", "thread_local"];
    let (equals, _) = statement.outermost().find(|(_, token)| token.is("="))?;
    let head @ [_, .., name] = &statement.code[statement.first..equals] else { return None };
    let is_plain =
        |token: &&Token| token.is("*") || token.kind == Kind::Word && !token.is_among(&FIXED);
    let is_alone = statement.outermost().all(|(_, token)| !token.is(","));
    (statement.is_free && is_alone && head.iter().all(is_plain))
        .then(|| insertion(name.end, format!("; {} {{ {}", wrapper.head, name.text)))
}

/// One edit for two on the same line. Clang prints only new text, which then reads as whole code.
fn joined(text: &Text, first: &Edit, last: &Edit) -> Option<Edit> {
    let line = text.line(first.end.line).filter(|_| first.end.line == last.start.line)?;
    let between = line.get(first.end.column as usize - 1..last.start.column as usize - 1)?;
    let between = str::from_utf8(between).ok()?;
    let is_plain = between.bytes().all(|byte| byte == b' ' || byte.is_ascii_graphic());
    let text = [&first.text, between, &last.text].concat();
    is_plain.then_some(Edit { start: first.start, end: last.end, text })
}

/// After the last unconditional `#include` above the statement, or else at the top. There is none if
/// the header is included there already.
fn place_for_include(text: &Text, statement: &Statement, header: &str) -> Option<Position> {
    let before = &statement.code[..statement.first];
    // A byte-order mark has to stay first.
    let column = if text.line(1)?.starts_with("\u{FEFF}".as_bytes()) { 4 } else { 1 };
    let (mut place, mut depth) = (Position { line: 1, column }, 0);
    for pair in before.windows(2) {
        match (pair[0].text.as_str(), pair[1].text.as_str()) {
            ("#", "include") => {
                let line = String::from_utf8_lossy(text.line(pair[1].start.line)?);
                if line.contains(header) {
                    return None;
                }
                if depth == 0 && line.matches("/*").count() == line.matches("*/").count() {
                    place = Position { line: pair[1].start.line + 1, column: 1 };
                }
            }
            ("#", "if" | "ifdef" | "ifndef") | ("{", _) => depth += 1,
            ("#", "endif") | ("}", _) => depth -= 1,
            _ => {}
        }
    }
    Some(place)
}
