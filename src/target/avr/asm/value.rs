//! The registers that a template can name, and the symbolic values that they hold.

use crate::ir::ExprId;

/// r0 to r31, and after them eight bytes for each operand whose register the compiler chooses.
pub type Location = usize;

pub const TMP: Location = 0;
pub const ZERO: Location = 1;
pub const X: Location = 26;
pub const Y: Location = 28;
pub const Z: Location = 30;
pub const NAMED_REGISTERS: usize = 32;
pub const OPERAND_BYTES: usize = 8;

/// A number or address: `base`, if any, plus a constant. The base is a leaf of the IR whose value
/// does not change while this is in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    pub base: Option<ExprId>,
    pub offset: i64,
}

impl Value {
    pub fn constant(offset: i64) -> Self {
        Self { base: None, offset }
    }

    pub fn of(base: ExprId) -> Self {
        Self { base: Some(base), offset: 0 }
    }

    pub fn plus(self, bytes: i64) -> Self {
        Self { offset: self.offset.wrapping_add(bytes), ..self }
    }

    pub fn as_constant(self) -> Option<i64> {
        self.base.is_none().then_some(self.offset)
    }
}

/// What an 8-bit register holds. Naming it as part of a wider value lets a pointer that is moved
/// byte by byte come out whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Byte {
    Unknown,
    /// Counting from the least significant.
    Part(Value, u8),
}

impl Byte {
    pub fn constant(value: u8) -> Self {
        Self::Part(Value::constant(value.into()), 0)
    }

    pub fn as_constant(self) -> Option<u8> {
        let Self::Part(value, index) = self else { return None };
        value.as_constant()?.to_le_bytes().get(usize::from(index)).copied()
    }
}
