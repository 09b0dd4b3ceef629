//! The types of values that fit a register.

/// The type of a value in a register: 8 to 64 bits, in whole bytes.
///
/// A float is the unsigned integer that holds its bits. Anything wider lives in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scalar {
    pub bits: u8,
    pub kind: ScalarKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ScalarKind {
    Unsigned,
    Signed,
    Pointer,
}

impl Scalar {
    pub const BYTE: Self = Self::unsigned(8);

    pub const fn unsigned(bits: u8) -> Self {
        Self { bits, kind: ScalarKind::Unsigned }
    }

    pub const fn signed(bits: u8) -> Self {
        Self { bits, kind: ScalarKind::Signed }
    }

    pub fn bytes(self) -> u32 {
        u32::from(self.bits / 8)
    }

    /// The number that the low bits of `bits` stand for in this type.
    pub fn value_of(self, bits: u64) -> i128 {
        let unused = 64 - u32::from(self.bits);
        match self.kind {
            ScalarKind::Signed => i128::from((bits << unused) as i64 >> unused),
            ScalarKind::Unsigned | ScalarKind::Pointer => i128::from(bits & self.mask()),
        }
    }

    /// All of its bits set.
    pub fn mask(self) -> u64 {
        u64::MAX >> (64 - self.bits)
    }
}
