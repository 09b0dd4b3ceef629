//! Analyses a finished unit, and words the result for Clang to print.

use std::path::Path;

use super::guard::guard;
use super::settings::Settings;
use super::unit::Unit;
use super::wire::{self, Diagnostic, Note};
use crate::check::{Check, Edit, Finding};
use crate::driver::{self, Outcome};
use crate::ir::{self, SpanId};
use crate::options::Options;
use crate::report::{Destination, Document, Ledger, Report, Severity, Subject, headline, table};

/// The Clang side makes the start of the main file its first span.
const WHOLE_FILE: SpanId = SpanId(0);

impl Unit {
    pub fn analyse(&mut self, settings: &Settings) -> wire::Report {
        let mut text = String::new();
        let diagnostics = match guard(|| self.diagnostics(settings, &mut text)) {
            Ok(Ok(diagnostics)) => diagnostics,
            Ok(Err(mistake)) => vec![Diagnostic {
                severity: wire::Severity::Error,
                span: WHOLE_FILE.0,
                message: format!("lockless: {mistake}"),
                notes: Vec::new(),
            }],
            Err(panic) => vec![diagnostic(not_analysed(&panic), false)],
        };
        wire::Report { diagnostics, text }
    }

    /// Fails only on a mistake of the user's: a bad configuration, or an output that is refused.
    fn diagnostics(
        &self,
        settings: &Settings,
        text: &mut String,
    ) -> anyhow::Result<Vec<Diagnostic>> {
        let program = &self.program;
        let source = program.spans.get(WHOLE_FILE).map(|span| &*program.files[span.file].path);
        let options = settings.overrides.resolve(source.and_then(|it| Path::new(it).parent()))?;

        anyhow::ensure!(
            options.write_baseline.is_none(),
            "option 'write-baseline' needs the whole program; give it to 'lockless check' or 'lockless build'"
        );

        let result = guard(|| self.outcome(&options, text)).and_then(|result| result);
        let mut outcome = match result {
            Ok(outcome) => outcome,
            // A report needs a place for its remark.
            Err(reason) if source.is_none() => {
                return Ok(vec![diagnostic(not_analysed(&reason), false)]);
            }
            Err(reason) => Outcome { findings: vec![not_analysed(&reason)], ..Outcome::default() },
        };
        text.extend(outcome.stats.take());
        let subject =
            Subject { program, name: source, files: 1, sole_declarations: &self.sole_declarations };
        let mut report = Report::new(subject, outcome, &options, &mut Ledger::default())?;
        if options.map {
            text.push_str(&table::render(&report));
        }

        let deny = options.deny;
        if let Some(mut document) = Document::new(options.format) {
            document.add(&report);
            let destination =
                Destination::new(options.output.as_deref(), source, document.extension());
            destination.write(&document.render())?;
            // Only an error that Clang prints makes it fail.
            report.findings.retain(|finding| Severity::of(finding, deny) == Severity::Error);
        }
        Ok(report.findings.into_iter().map(|finding| diagnostic(finding, deny)).collect())
    }

    fn outcome(&self, options: &Options, text: &mut String) -> Result<Outcome, String> {
        if let Some(failure) = self.failure.clone() {
            return Err(failure);
        }
        ir::verify(&self.program).map_err(|error| format!("internal error: {error}"))?;
        if options.dump_ir {
            text.push_str(&ir::print(&self.program));
        }
        Ok(driver::analyse(&self.program, &options.with_remarks()))
    }
}

fn not_analysed(reason: &str) -> Finding {
    Finding::new(Check::Incomplete, WHOLE_FILE, format!("this file was not analysed: {reason}"))
}

fn diagnostic(finding: Finding, deny: bool) -> Diagnostic {
    let severity = match Severity::of(&finding, deny) {
        Severity::Remark => wire::Severity::Remark,
        Severity::Warning => wire::Severity::Warning,
        Severity::Error => wire::Severity::Error,
    };
    let message = headline(&finding);
    let notes = finding.notes.into_iter();
    let position = |at: ir::Position| wire::Position { line: at.line, column: at.column };
    let edit = |edit: Edit| wire::Edit {
        start: position(edit.start),
        end: position(edit.end),
        text: edit.text,
    };
    let notes = notes.map(|note| Note {
        span: note.span.0,
        message: note.message,
        moved: position(note.moved.unwrap_or_default()),
        edits: note.edits.into_iter().map(edit).collect(),
    });
    let notes = notes.collect();
    Diagnostic { severity, span: finding.span.0, message, notes }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_in_the_builder_becomes_one_remark_even_under_deny() {
        let mut settings = Settings::default();
        settings.overrides.push("deny", None).unwrap();
        let mut unit = Unit::default();
        unit.register_value(7);
        unit.register_value(8);
        let report = unit.analyse(&settings);
        let [remark] = &report.diagnostics[..] else { panic!("expected one diagnostic") };
        assert!(remark.severity == wire::Severity::Remark);
        assert!(remark.message.starts_with("this file was not analysed: internal error at "));
        assert!(remark.message.ends_with("[lockless-incomplete]"));
    }

    #[test]
    fn a_program_that_does_not_verify_becomes_a_remark() {
        let report = Unit::default().analyse(&Settings::default());
        assert!(report.diagnostics[0].message.contains("invalid IR"));
    }
}
