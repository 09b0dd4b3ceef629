//! Version 1 of the JSON report. Users rely on these names: add fields, and rename none.

use serde::Serialize;

use super::accept::Acceptance;
use super::results::Report;
use super::severity::Severity;
use super::summary;
use crate::check::{self, Check, Use};
use crate::ir::{FileId, Position, SpanId};

const VERSION: u32 = 1;

/// The findings of any number of programs.
#[derive(Debug, Serialize)]
pub struct Document {
    version: u32,
    findings: Vec<Finding>,
    accepted: Vec<Accepted>,
    stale: Vec<Stale>,
    map: Vec<Shared>,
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
    fix: Vec<Edit>,
}

#[derive(Debug, Serialize)]
struct Accepted {
    #[serde(flatten)]
    finding: Finding,
    by: &'static str,
    reason: Option<String>,
}

#[derive(Debug, Serialize)]
struct Edit {
    #[serde(flatten)]
    place: Place,
    end_column: u32,
    text: String,
}

#[derive(Debug, Serialize)]
struct Stale {
    file: String,
    line: Option<u32>,
    message: String,
}

#[derive(Debug, Serialize)]
struct Shared {
    name: String,
    kind: &'static str,
    declaration: Option<Place>,
    program: Option<String>,
    readers: Vec<String>,
    writers: Vec<String>,
    protections: Vec<&'static str>,
    findings: Vec<&'static str>,
    accepted: Vec<&'static str>,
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
    accepted: usize,
    files: usize,
    handlers: usize,
    shared_variables: usize,
    array_accesses: usize,
    array_accesses_proved: usize,
    incomplete: usize,
    without_ir: Vec<String>,
}

impl Summary {
    fn add(&mut self, part: &summary::Summary) {
        self.findings += part.findings;
        self.accepted += part.accepted;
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
        let (findings, accepted, stale, map, summary, programs) = Default::default();
        Self { version: VERSION, findings, accepted, stale, map, summary, programs }
    }
}

impl Place {
    fn new(report: &Report, file: FileId, Position { line, column }: Position) -> Self {
        Self { file: report.program.files[file].path.clone(), line, column }
    }

    fn of(report: &Report, span: SpanId) -> Self {
        let span = report.program.spans[span];
        Self::new(report, span.file, span.caret)
    }
}

impl Finding {
    fn new(report: &Report, finding: &check::Finding) -> Self {
        let accesses = finding.accesses.iter().map(|access| Access {
            kind: access.kind.name(),
            context: access.context.clone(),
            place: Place::of(report, access.span),
        });
        let (mut notes, mut fix) = (Vec::new(), Vec::new());
        for note in &finding.notes {
            let span = note.place(report.program);
            let place = Place::new(report, span.file, span.caret);
            notes.push(Note { message: note.message.clone(), place });
            fix.extend(note.edits.iter().map(|edit| Edit {
                place: Place::new(report, span.file, edit.start),
                end_column: edit.end.column,
                text: edit.text.clone(),
            }));
        }
        Self {
            check: finding.check.name(),
            severity: Severity::of(finding, report.deny).name(),
            message: finding.message.clone(),
            variable: finding.variable.clone(),
            place: Place::of(report, finding.span),
            program: report.name.map(String::from),
            accesses: accesses.collect(),
            notes,
            fix,
        }
    }
}

impl Shared {
    fn new(report: &Report, row: usize) -> Self {
        let shared = &report.map[row];
        let users = |is_wanted: fn(&&Use) -> bool| {
            shared.uses.iter().filter(is_wanted).map(|it| it.context.clone()).collect()
        };
        let [findings, accepted] =
            report.checks_in(row).map(|it| it.into_iter().map(Check::name).collect());
        Self {
            name: shared.name.clone(),
            kind: if shared.is_register { "register" } else { "variable" },
            declaration: shared.declaration.map(|span| Place::of(report, span)),
            program: report.name.map(String::from),
            readers: users(|it| it.reads),
            writers: users(|it| it.writes),
            protections: shared.protections.iter().map(|it| it.words().0).collect(),
            findings,
            accepted,
        }
    }
}

impl Document {
    pub fn add(&mut self, report: &Report) {
        self.findings.extend(report.findings.iter().map(|finding| Finding::new(report, finding)));
        self.accepted.extend(report.accepted.iter().map(|(finding, acceptance)| Accepted {
            finding: Finding::new(report, finding),
            by: acceptance.name(),
            reason: if let Acceptance::Comment(reason) = acceptance {
                Some(reason.clone())
            } else {
                None
            },
        }));
        let stale = report.stale.iter().cloned();
        self.stale.extend(stale.map(|it| Stale {
            file: it.file,
            line: it.line,
            message: it.message,
        }));
        self.map.extend((0..report.map.len()).map(|row| Shared::new(report, row)));
        let mut summary = Summary::default();
        summary.add(&report.summary);
        self.programs.push(Program { name: report.name.map(String::from), summary });
        self.summary.add(&report.summary);
    }

    /// One line, so that the documents of several compiler runs make a stream of JSON Lines.
    pub fn render(&self) -> String {
        serde_json::to_string(self).expect("strings and numbers always serialise") + "\n"
    }
}
