//! Version 1 of the JSON report. Users rely on these names: add fields, and rename none.

use serde::Serialize;

use super::{Report, Severity};
use crate::ir::SpanId;

const VERSION: u32 = 1;

/// The findings of any number of programs.
#[derive(Debug, Serialize)]
pub struct Document {
    version: u32,
    findings: Vec<Finding>,
    /// The sum over the programs.
    summary: Summary,
    programs: Vec<Program>,
}

#[derive(Debug, Serialize)]
struct Finding {
    check: &'static str,
    severity: &'static str,
    message: String,
    variable: Option<String>,
    #[serde(flatten)]
    place: Place,
    program: Option<String>,
    accesses: Vec<Access>,
    notes: Vec<Note>,
}

#[derive(Debug, Serialize)]
struct Place {
    file: String,
    line: u32,
    column: u32,
}

#[derive(Debug, Serialize)]
struct Access {
    kind: &'static str,
    context: String,
    #[serde(flatten)]
    place: Place,
}

#[derive(Debug, Serialize)]
struct Note {
    message: String,
    #[serde(flatten)]
    place: Place,
}

#[derive(Debug, Serialize)]
struct Program {
    name: Option<String>,
    summary: Summary,
}

#[derive(Debug, Default, Serialize)]
struct Summary {
    findings: usize,
    files: usize,
    handlers: usize,
    shared_variables: usize,
    array_accesses: usize,
    array_accesses_proved: usize,
    incomplete: usize,
    without_ir: Vec<String>,
}

impl Summary {
    fn add(&mut self, part: &super::Summary) {
        self.findings += part.findings;
        self.files += part.files;
        self.handlers += part.coverage.handlers;
        self.shared_variables += part.coverage.shared_variables;
        self.array_accesses += part.coverage.array_accesses;
        self.array_accesses_proved += part.coverage.array_accesses_proved;
        self.incomplete += part.incomplete;
        self.without_ir.extend_from_slice(&part.coverage.without_ir);
        self.without_ir.sort();
        self.without_ir.dedup();
    }
}

impl Default for Document {
    fn default() -> Self {
        let summary = Summary::default();
        Self { version: VERSION, findings: Vec::new(), summary, programs: Vec::new() }
    }
}

impl Document {
    pub fn add(&mut self, report: &Report) {
        let name = report.name.map(String::from);
        let place = |span: SpanId| {
            let span = &report.program.spans[span];
            let file = report.program.files[span.file].path.clone();
            Place { file, line: span.caret.line, column: span.caret.column }
        };
        for finding in report.findings {
            let accesses = finding.accesses.iter().map(|access| Access {
                kind: access.kind.name(),
                context: access.context.clone(),
                place: place(access.span),
            });
            let notes = finding.notes.iter();
            let notes = notes.map(|it| Note { message: it.message.clone(), place: place(it.span) });
            self.findings.push(Finding {
                check: finding.check.name(),
                severity: Severity::of(finding, report.deny).name(),
                message: finding.message.clone(),
                variable: finding.variable.clone(),
                place: place(finding.span),
                program: name.clone(),
                accesses: accesses.collect(),
                notes: notes.collect(),
            });
        }
        let mut summary = Summary::default();
        summary.add(report.summary);
        self.programs.push(Program { name, summary });
        self.summary.add(report.summary);
    }

    /// One line, so that the documents of several compiler runs make a stream of JSON Lines.
    pub fn render(&self) -> String {
        serde_json::to_string(self).expect("strings and numbers always serialise") + "\n"
    }
}
