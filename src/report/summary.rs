//! What a run covered, and the line that says so.

use std::fmt;

use super::wording::count;
use crate::check::Coverage;

/// The line stays readable with this many names. The JSON has them all.
const NAMES_SHOWN: usize = 12;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// Remarks aside.
    pub findings: usize,
    /// Those that are not shown, and that `findings` leaves out.
    pub accepted: usize,
    /// The `incomplete` remarks, shown or not.
    pub incomplete: usize,
    pub files: usize,
    pub coverage: Coverage,
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let coverage = &self.coverage;
        f.write_str(&count(self.findings, "finding"))?;
        if self.accepted > 0 {
            write!(f, ", {} accepted", self.accepted)?;
        }
        write!(
            f,
            "; {}, {}, {}, {} of {} array accesses proved; ",
            count(self.files, "file"),
            count(coverage.handlers, "handler"),
            count(coverage.shared_variables, "shared variable"),
            coverage.array_accesses_proved,
            coverage.array_accesses,
        )?;
        let mut gaps = Vec::new();
        if self.incomplete > 0 {
            gaps.push(count(self.incomplete, "remark"));
        }
        let (named, rest) =
            coverage.without_ir.split_at(coverage.without_ir.len().min(NAMES_SHOWN));
        match (named.join(", "), rest.len()) {
            (names, _) if names.is_empty() => {}
            (names, 0) => gaps.push(format!("no IR for {names}")),
            (names, more) => gaps.push(format!("no IR for {names} and {more} more")),
        }
        if gaps.is_empty() {
            f.write_str("nothing incomplete")
        } else {
            write!(f, "incomplete: {}", gaps.join(", "))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_names_code_without_ir_up_to_a_limit() {
        let line = |names: usize| {
            let without_ir = (0..names).map(|number| format!("f{number}")).collect();
            let coverage = Coverage { without_ir, ..Coverage::default() };
            Summary { incomplete: 1, coverage, ..Summary::default() }.to_string()
        };
        assert!(line(0).ends_with("; incomplete: 1 remark"));
        assert!(line(2).ends_with("; incomplete: 1 remark, no IR for f0, f1"));
        assert!(line(15).ends_with("f10, f11 and 3 more"));
    }
}
