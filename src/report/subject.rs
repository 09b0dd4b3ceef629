//! What was analysed.

use crate::ir::{Program, SpanId};

#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub program: &'a Program,
    /// The executable or the source file, if one file stands for the whole.
    pub name: Option<&'a str>,
    pub files: usize,
    /// The declarations that are known to be their variable's only one.
    pub sole_declarations: &'a [SpanId],
}
