//! Findings in the format of Clang's diagnostics.

use rustc_hash::FxHashSet;

use super::accept::Stale;
use super::results::Report;
use super::severity::Severity;
use super::snippet::{Snippet, extent, printable};
use super::sources::{Sources, Unavailable};
use super::wording::headline;
use crate::ir::{Program, Span};

/// Clang quotes no longer line either.
const LONGEST_LINE: usize = 4096;

// The parameters of ANSI's Select Graphic Rendition, for Clang's colours.
const BOLD: &str = "1";
const RED: &str = "1;31";
const GREEN: &str = "1;32";
const BLUE: &str = "1;34";
const MAGENTA: &str = "1;35";
const CYAN: &str = "1;36";

pub fn render(report: &Report, colour: bool) -> String {
    let mut printer = Printer {
        program: report.program,
        sources: Sources::new(report.program),
        excused: FxHashSet::default(),
        colour,
        text: String::new(),
    };
    for finding in &report.findings {
        let severity = Severity::of(finding, report.deny);
        let style = match severity {
            Severity::Remark => BLUE,
            Severity::Warning => MAGENTA,
            Severity::Error => RED,
        };
        let message = printer.paint(BOLD, &printable(&headline(finding)));
        printer.diagnostic(report.program.spans[finding.span], style, severity.name(), &message);
        for note in &finding.notes {
            printer.diagnostic(note.place(report.program), CYAN, "note", &printable(&note.message));
            for line in printer.sources.edited(note) {
                printer.text += &format!("      + {}\n", printer.paint(GREEN, &line));
            }
        }
    }
    printer.text
}

/// The lines that end a program's report, in every format: what is stale, and what was covered.
pub fn closing_lines(report: &Report) -> String {
    let stale = report.stale.iter().map(|Stale { file, line, message }| {
        let line = line.map(|line| format!(":{line}")).unwrap_or_default();
        printable(&format!("{file}{line}: remark: {message}")) + "\n"
    });
    let name = report.name.map(|name| format!("{name}: ")).unwrap_or_default();
    stale.collect::<String>() + &printable(&format!("lockless: {name}{}", report.summary)) + "\n"
}

struct Printer<'a> {
    program: &'a Program,
    sources: Sources<'a>,
    /// The files of which it was said that they cannot be quoted.
    excused: FxHashSet<&'a str>,
    colour: bool,
    text: String,
}

impl Printer<'_> {
    fn paint(&self, style: &str, text: &str) -> String {
        if self.colour { format!("\x1b[{style}m{text}\x1b[0m") } else { text.into() }
    }

    fn diagnostic(&mut self, span: Span, style: &str, level: &str, message: &str) {
        let path = &self.program.files[span.file].path;
        let place = format!("{}:{}:{}:", printable(path), span.caret.line, span.caret.column);
        let (place, level) = (self.paint(BOLD, &place), self.paint(style, &format!("{level}:")));
        self.text += &format!("{place} {level} {message}\n");

        let number = format!("{:>5}", span.caret.line);
        let margin = " ".repeat(number.len());
        match self.snippet(span) {
            Ok(Some(Snippet { text, marks })) => {
                let marks = self.paint(GREEN, &marks);
                self.text += &format!("{number} | {text}\n{margin} | {marks}\n");
            }
            Err(reason) if self.excused.insert(path) => {
                self.text += &format!("{margin} | ({} {})\n", printable(path), reason.words());
            }
            Ok(None) | Err(_) => {}
        }
    }

    /// The caret's line, with as much of the range as lies on it.
    fn snippet(&mut self, span: Span) -> Result<Option<Snippet>, Unavailable> {
        let line = self.sources.line(span.file, span.caret.line)?;
        let caret = (span.caret.column as usize).saturating_sub(1);
        if caret > line.len() || line.len() > LONGEST_LINE {
            return Ok(None);
        }
        Ok(Some(Snippet::new(line, caret, extent(span, line))))
    }
}
