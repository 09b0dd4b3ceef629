//! Analyses a finished unit, and words the result for Clang to print.

use super::ffi::{Diagnostic, Note, Report, Severity};
use super::guard::guard;
use super::settings::Settings;
use super::unit::Unit;
use crate::check::{Check, Finding};
use crate::driver;
use crate::ir::{self, SpanId};
use crate::options::Options;

/// The Clang side makes the start of the main file its first span.
const WHOLE_FILE: SpanId = SpanId(0);

impl Unit {
    pub fn analyse(&mut self, settings: &Settings) -> Report {
        let options = &settings.options;
        let mut text = String::new();
        let result = guard(|| self.findings(options, &mut text)).and_then(|result| result);
        let findings = result.unwrap_or_else(|reason| {
            let message = format!("this file was not analysed: {reason}");
            remark(WHOLE_FILE, message, options).into_iter().collect()
        });
        let diagnostics = findings.into_iter().map(|finding| diagnostic(finding, options));
        Report { diagnostics: diagnostics.collect(), text }
    }

    fn findings(&mut self, options: &Options, text: &mut String) -> Result<Vec<Finding>, String> {
        if let Some(failure) = self.failure.clone() {
            return Err(failure);
        }
        ir::verify(&self.program).map_err(|error| format!("internal error: {error}"))?;
        if options.dump_ir {
            text.push_str(&ir::print(&self.program));
        }
        let outcome = driver::analyse(&self.program, options);
        text.extend(outcome.stats);
        Ok(outcome.findings)
    }
}

fn remark(span: SpanId, message: String, options: &Options) -> Option<Finding> {
    let check = Check::Incomplete;
    options.is_on(check).then_some(Finding::new(check, span, message))
}

fn diagnostic(finding: Finding, options: &Options) -> Diagnostic {
    let severity = match finding.check {
        Check::Incomplete => Severity::Remark,
        _ if options.deny => Severity::Error,
        _ => Severity::Warning,
    };
    let notes = finding.notes.into_iter();
    Diagnostic {
        severity,
        span: finding.span.0,
        message: format!("{} [lockless-{}]", finding.message, finding.check.name()),
        notes: notes.map(|note| Note { span: note.span.0, message: note.message }).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_in_the_builder_becomes_one_remark_even_under_deny() {
        let mut settings = Settings::default();
        settings.options.deny = true;
        let mut unit = Unit::default();
        unit.register_value(7);
        unit.register_value(8);
        let report = unit.analyse(&settings);
        let [remark] = &report.diagnostics[..] else { panic!("expected one diagnostic") };
        assert!(remark.severity == Severity::Remark);
        assert!(remark.message.starts_with("this file was not analysed: internal error at "));
        assert!(remark.message.ends_with("[lockless-incomplete]"));
    }

    #[test]
    fn a_program_that_does_not_verify_becomes_a_remark() {
        let report = Unit::default().analyse(&Settings::default());
        assert!(report.diagnostics[0].message.contains("invalid IR"));
    }
}
