//! The names of the checks, and what they report.

use crate::ir::SpanId;

/// Where several checks fit one access, the first in this order reports it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Check {
    NonAtomic,
    NonAtomicLatent,
    Unsequenced,
    WriteWrite,
    NonVolatile,
    ArrayBounds,
    Assertion,
    UnprovedBounds,
    Incomplete,
}

impl Check {
    pub const ALL: [Check; 9] = [
        Check::NonAtomic,
        Check::NonAtomicLatent,
        Check::Unsequenced,
        Check::WriteWrite,
        Check::NonVolatile,
        Check::ArrayBounds,
        Check::Assertion,
        Check::UnprovedBounds,
        Check::Incomplete,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Check::NonAtomic => "non-atomic",
            Check::NonAtomicLatent => "non-atomic-latent",
            Check::Unsequenced => "unsequenced",
            Check::WriteWrite => "write-write",
            Check::NonVolatile => "non-volatile",
            Check::ArrayBounds => "array-bounds",
            Check::Assertion => "assertion",
            Check::UnprovedBounds => "unproved-bounds",
            Check::Incomplete => "incomplete",
        }
    }

    pub fn from_name(name: &str) -> Option<Check> {
        Check::ALL.into_iter().find(|check| check.name() == name)
    }

    pub fn is_on_in(self, profile: Profile) -> bool {
        match profile {
            Profile::Default => self != Check::UnprovedBounds,
            Profile::Paper => self != Check::Assertion,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Profile {
    /// Table 1 except what is proved harmless, and the checks beyond the paper.
    #[default]
    Default,
    /// The paper's letter.
    Paper,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub check: Check,
    pub span: SpanId,
    /// Without the check's name.
    pub message: String,
    pub notes: Vec<Note>,
    /// What it is about, by its name in the source.
    pub variable: Option<String>,
    /// In the order of the failing run.
    pub accesses: Vec<Involved>,
}

impl Finding {
    pub fn new(check: Check, span: SpanId, message: String) -> Self {
        Self { check, span, message, notes: Vec::new(), variable: None, accesses: Vec::new() }
    }
}

/// An access that takes part in a finding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Involved {
    pub kind: AccessKind,
    /// `main`, or a handler's name.
    pub context: String,
    pub span: SpanId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AccessKind {
    Read,
    Write,
}

impl AccessKind {
    pub fn of(is_write: bool) -> Self {
        if is_write { AccessKind::Write } else { AccessKind::Read }
    }

    pub fn name(self) -> &'static str {
        match self {
            AccessKind::Read => "read",
            AccessKind::Write => "write",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub span: SpanId,
    pub message: String,
}
