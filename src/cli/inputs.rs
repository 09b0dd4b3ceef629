//! Loads a whole program from the files that hold it.

use crate::ir::Program;

pub struct Linked {
    pub program: Program,
    /// How many source files it has the IR of.
    pub files: usize,
}
