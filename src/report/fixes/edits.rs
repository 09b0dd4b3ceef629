//! Makes an edit, and finds the note that carries it.

use crate::check::{Edit, Finding, Note};
use crate::ir::Position;

pub fn insertion(at: Position, text: impl Into<String>) -> Edit {
    Edit { start: at, end: at, text: text.into() }
}

/// The note that says what to do.
pub fn advice(finding: &mut Finding) -> Option<&mut Note> {
    finding.notes.iter_mut().find(|note| note.message.starts_with(Note::ADVICE))
}
