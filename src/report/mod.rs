//! Findings as text and as JSON.

pub mod json;
pub mod text;

mod destination;
mod snippet;
mod sources;
mod summary;

pub use destination::Destination;
pub use sources::record_checksums;
pub use summary::Summary;

use crate::check::{Check, Finding};
use crate::ir::Program;

/// What was found in one program, or in one file alone.
pub struct Report<'a> {
    pub program: &'a Program,
    /// The executable or the source file, if one file stands for the whole.
    pub name: Option<&'a str>,
    pub findings: &'a [Finding],
    pub summary: &'a Summary,
    /// Findings are errors.
    pub deny: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Remark,
    Warning,
    Error,
}

impl Severity {
    pub fn of(finding: &Finding, deny: bool) -> Self {
        match finding.check {
            Check::Incomplete => Severity::Remark,
            _ if deny => Severity::Error,
            _ => Severity::Warning,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Severity::Remark => "remark",
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }
}

/// The message of a finding, with its check's name last.
pub fn headline(finding: &Finding) -> String {
    format!("{} [lockless-{}]", finding.message, finding.check.name())
}

/// "1 file", "2 files".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
