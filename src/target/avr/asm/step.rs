//! The steps into which instructions are decoded.

use std::ops::Range;

use super::value::{Byte, Location, Value};
use crate::ir::BinaryOp;

#[derive(Clone, Copy, Debug)]
pub enum Source {
    Register(Location),
    Immediate(Byte),
}

#[derive(Clone, Copy, Debug)]
pub enum Address {
    Direct(Value),
    /// A pair of registers, and a displacement.
    Indirect(Location, i64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    Io,
    Data,
    Flash,
}

#[derive(Clone, Copy, Debug)]
pub enum Condition {
    Always,
    Unknown,
    /// Whether the bits of `mask` are `set` in a register.
    Bit {
        of: Location,
        mask: Byte,
        set: bool,
    },
    IoBit {
        at: Value,
        mask: Byte,
        set: bool,
    },
}

/// An instruction, or a part of one.
#[derive(Clone, Debug)]
pub enum Step {
    Move {
        to: Location,
        from: Source,
    },
    Compute {
        to: Location,
        op: BinaryOp,
        with: Source,
    },
    /// A result that is not followed, as of arithmetic with the carry.
    Derive {
        to: Location,
        from: [Location; 2],
    },
    Advance {
        pair: Location,
        by: i64,
    },
    Push(Location),
    Pop(Location),
    Load {
        to: Location,
        from: Address,
        space: Space,
    },
    Store {
        to: Address,
        from: Source,
    },
    ChangeBit {
        at: Value,
        mask: Byte,
        set: bool,
    },
    /// `xch`, `las`, `lac` and `lat`.
    Exchange(Location),
    /// Begins or ends steps that are one instruction.
    Atomic(bool),
    Sleep,
    Call(Address),
    /// To the step with this index, or to the end if there is none.
    Jump {
        to: usize,
        when: Condition,
    },
    Return,
    /// A jump out of the template: to a function, to the reset vector or to a boot loader.
    Leave(Address),
}

impl Step {
    /// The registers that it writes, apart from what a callee does.
    pub fn changes(&self) -> Range<Location> {
        match *self {
            Self::Move { to, .. } | Self::Compute { to, .. } | Self::Derive { to, .. } => {
                to..to + 1
            }
            Self::Load { to, .. } | Self::Pop(to) | Self::Exchange(to) => to..to + 1,
            Self::Advance { pair, .. } => pair..pair + 2,
            _ => 0..0,
        }
    }

    /// No handler can tell when it runs.
    pub fn stays_in_registers(&self) -> bool {
        matches!(
            self,
            Self::Move { .. }
                | Self::Compute { .. }
                | Self::Derive { .. }
                | Self::Advance { .. }
                | Self::Push(_)
                | Self::Pop(_)
        )
    }
}
