//! What the table and the grid both say of a row of the sharing map.

use super::results::Report;
use crate::check::{Protection, Shared};

/// The most urgent comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Finding,
    Unchecked,
    Accepted,
    Safe,
}

impl Verdict {
    pub fn of(report: &Report, row: usize) -> Self {
        match report.checks_in(row) {
            [open, _] if !open.is_empty() => Self::Finding,
            [_, accepted] if !accepted.is_empty() => Self::Accepted,
            _ if report.map[row].protections.contains(&Protection::Unchecked) => Self::Unchecked,
            _ => Self::Safe,
        }
    }
}

/// Why it is safe.
pub fn reasons(shared: &Shared) -> String {
    shared.protections.iter().map(|it| it.words().1).collect::<Vec<_>>().join(", ")
}

/// What stands in place of a declaration, where there is none.
pub fn origin(shared: &Shared) -> &'static str {
    if shared.is_register { "register" } else { "library" }
}
