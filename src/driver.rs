//! Runs the analysis and the checks on a program, as the options ask.

use crate::check::Finding;
use crate::ir::Program;
use crate::options::Options;

#[derive(Debug, Default)]
pub struct Outcome {
    /// In order of their place in the source.
    pub findings: Vec<Finding>,
    /// Lines for standard error, each ending in a newline, if the options ask for them.
    pub stats: Option<String>,
}

pub fn analyse(_program: &Program, _options: &Options) -> Outcome {
    Outcome::default()
}
