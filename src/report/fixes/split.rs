//! Moves one read of an unsequenced expression into a statement before it. That order is one which
//! the compiler could choose already.

use super::edits::{advice, insertion};
use super::statement::Statement;
use crate::check::{AccessKind, Edit, Finding};
use crate::ir::{Action, Program, Span};
use crate::report::sources::Sources;
use crate::report::tokens::{Kind, Token};

pub fn offer(finding: &mut Finding, sources: &mut Sources) -> Option<()> {
    let program = sources.program;
    let span = program.spans[finding.span];
    let (file, text) = (&program.files[span.file], sources.text(span.file).ok()?);
    let statement =
        Statement::around(program, text, span).filter(|it| it.is_free && !file.system)?;
    // A comma may put the read after a write.
    statement.tokens().iter().all(|token| !token.is(",")).then_some(())?;
    let keyword = match file.path.rsplit_once('.')?.1 {
        "c" => "__auto_type",
        "cpp" | "cc" | "cxx" | "ino" if !can_be_jumped_over(&statement) => "auto",
        _ => return None,
    };
    let reads = finding.accesses.iter().filter(|it| !it.is_intruder && it.kind == AccessKind::Read);
    let mut reads: Vec<Span> = reads.map(|it| program.spans[it.span]).collect();
    reads.sort_unstable();
    let (read, tokens) = reads.into_iter().find_map(|read| {
        Some((read, movable(program, &statement, read).filter(|_| read.file == span.file)?))
    })?;

    let stem =
        tokens.iter().take_while(|it| !it.is("[")).filter(|it| it.kind == Kind::Word).last()?;
    let stem = format!("{}_now", stem.text.to_lowercase());
    let mut names =
        (1..).map(|number| if number == 1 { stem.clone() } else { format!("{stem}{number}") });
    let name = names.find(|name| !text.mentions(name))?;
    let start = statement.tokens()[0].start;
    let indent = text.line(start.line)?.get(..start.column as usize - 1)?;
    let gap = match indent.iter().all(u8::is_ascii_whitespace) {
        true => format!("{}{}", text.newline, String::from_utf8_lossy(indent)),
        false => " ".into(),
    };
    let source = text
        .line(read.start.line)?
        .get(read.start.column as usize - 1..read.end.column as usize - 1)?;
    let hoisted = format!("{keyword} {name} = {};{gap}", str::from_utf8(source).ok()?);
    advice(finding)?.edits =
        vec![insertion(start, hoisted), Edit { start: read.start, end: read.end, text: name }];
    Some(())
}

/// The tokens of a read, if they are a plain lvalue that is only read.
fn movable<'a>(program: &Program, statement: &Statement<'a>, read: Span) -> Option<Vec<&'a Token>> {
    let within = |span: Span| read.start <= span.start && span.end <= read.end;
    let own = statement.instructions.iter().filter(|it| within(program.spans[it.span]));
    let whole =
        own.clone().filter(|it| program.spans[it.span] == read && it.action.place_read().is_some());
    let is_load = own.clone().all(|it| match it.action {
        Action::Load { from, .. } => from.field.is_none(),
        ref other => matches!(other, Action::Assign { .. }),
    });
    let tokens =
        statement.tokens().iter().filter(|it| read.start <= it.start && it.end <= read.end);
    let tokens: Vec<_> = tokens.copied().collect();
    let is_lvalue = tokens
        .iter()
        .all(|it| it.kind != Kind::Punctuation || it.is_among(&[".", "->", "[", "]", "*"]));
    // A macro may use its argument twice, or as something other than a value.
    let is_argument = statement
        .tokens()
        .windows(2)
        .any(|it| it[0].kind == Kind::Word && it[1].is("(") && it[1].end <= read.start);
    let is_one = read.start.line == read.end.line && statement.has(read) && whole.count() == 1;
    (is_one && is_load && is_lvalue && !is_argument).then_some(tokens)
}

/// C++ forbids a jump past an initialisation, to a later label of the same block.
fn can_be_jumped_over(statement: &Statement) -> bool {
    let mut depth = 0;
    let rest = statement.code[statement.last..].iter().take_while(|token| {
        depth += i32::from(token.is("{")) - i32::from(token.is("}"));
        depth >= 0
    });
    rest.copied().any(|token| token.is(":"))
}
