//! The phrases that several formats share.

use crate::check::Finding;

/// The message of a finding, with its check's name last.
pub fn headline(finding: &Finding) -> String {
    format!("{} [lockless-{}]", finding.message, finding.check.name())
}

/// "1 file", "2 files".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
