//! How grave a finding is.

use crate::check::{Check, Finding};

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
