//! Fix-its: the edits that carry out a finding's remedy, where they certainly keep the program's meaning.
//!
//! The tokens show the shape of a statement, and the IR what its macros hide. In any doubt there is none.

mod edits;
mod section;
mod split;
mod statement;
mod volatile;

use super::sources::Sources;
use super::subject::Subject;
use crate::check::{Finding, Remedy};

pub fn offer(finding: &mut Finding, subject: Subject, sources: &mut Sources) {
    let _ = match finding.remedy {
        Some(Remedy::Section(wrapper)) => section::offer(finding, wrapper, sources),
        Some(Remedy::Volatile) => volatile::offer(finding, subject, sources),
        Some(Remedy::Split) => split::offer(finding, sources),
        None => None,
    };
}
