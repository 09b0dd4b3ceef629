//! The machine's integer types and operators.

use std::fmt;

/// A two's complement integer type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct IntType {
    /// From 8 to 64.
    pub bits: u8,
    pub signed: bool,
}

impl IntType {
    pub const U8: Self = Self { bits: 8, signed: false };

    #[inline]
    pub fn min(self) -> i128 {
        -i128::from(self.bias())
    }

    #[inline]
    pub fn max(self) -> i128 {
        i128::from(self.mask() - self.bias())
    }

    /// The member of the type that is congruent to `number` modulo 2^bits.
    #[inline]
    pub fn wrap(self, number: i128) -> i128 {
        self.number(self.key(number))
    }

    /// The signed type of the same width.
    #[inline]
    pub fn to_signed(self) -> Self {
        Self { signed: true, ..self }
    }

    #[inline]
    pub(super) fn mask(self) -> u64 {
        u64::MAX >> (64 - self.bits)
    }

    /// The sign bit, if there is one.
    #[inline]
    pub(super) fn bias(self) -> u64 {
        u64::from(self.signed) << (self.bits - 1)
    }

    /// The distance of the wrapped `number` from the type's minimum. That is its bit pattern with
    /// the sign bit flipped, so keys serve for order and for bits alike.
    #[inline]
    pub(super) fn key(self, number: i128) -> u64 {
        (number as u64 & self.mask()) ^ self.bias()
    }

    /// The inverse of [`Self::key`].
    #[inline]
    pub(super) fn number(self, key: u64) -> i128 {
        i128::from(key) + self.min()
    }
}

impl fmt::Debug for IntType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.signed { 'i' } else { 'u' }, self.bits)
    }
}

/// A binary operator. Division truncates, and a right shift of a signed number keeps the sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arith {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cmp {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Cmp {
    /// The comparison that holds when this one fails.
    pub fn negate(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
        }
    }

    /// The same comparison with its operands exchanged.
    pub fn swap(self) -> Self {
        match self {
            Self::Eq | Self::Ne => self,
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
        }
    }
}
