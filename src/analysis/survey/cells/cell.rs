//! One cell, and how a register shows an enable bit.

use std::cell::OnceCell;

use crate::analysis::region::Region;
use crate::domain::{Int, IntType, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// The state holds its value.
    Tracked,
    /// Nothing writes it, so the initialiser holds its value.
    Fixed,
    /// It reads as any value.
    Unknown,
}

pub struct Cell {
    pub region: Region,
    pub ty: IntType,
    pub content: Content,
    /// It stands for several places, so that a store leaves the old value possible too.
    pub is_summary: bool,
    /// It is the enable bit of a handler, as 0 or 1, so that octagons can relate it to a flag.
    pub is_enable: bool,
    pub(super) initial: OnceCell<Value>,
}

impl Cell {
    pub fn any_value(&self) -> Value {
        Int::from_bits(self.ty, if self.is_enable { 0xfe } else { 0 }, 0).into()
    }
}

/// An enable bit, as one register shows it.
#[derive(Clone, Copy)]
pub struct Enable {
    pub mask: u8,
    pub clears_itself: bool,
    pub on_write: OnWrite,
}

/// What a write of the register does to the bit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnWrite {
    Stores,
    /// A one sets it, and a zero does nothing.
    Sets,
    /// A one clears it, and a zero does nothing.
    Clears,
}
