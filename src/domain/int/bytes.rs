//! Integers as bytes, for accesses that an interrupt can split.

use smallvec::SmallVec;

use super::Int;
use super::keys::{Bits, gcd};
use crate::domain::{IntType, Lattice};

impl Int {
    /// Bit `i` is set unless byte `i`, by significance, is known to be the same in all members.
    pub fn varying_bytes(&self) -> u8 {
        let bytes = self.unknown.to_le_bytes();
        bytes.iter().rev().fold(0, |all, &byte| all << 1 | u8::from(byte != 0))
    }

    /// Covers every number that takes each of its bytes from some member.
    pub fn torn(&self) -> Self {
        if self.varying_bytes().count_ones() <= 1 {
            return *self;
        }
        let count = u32::from(self.ty.bits.div_ceil(8));
        let bytes: SmallVec<[Self; 8]> = (0..count).map(|i| self.byte(i)).collect();
        Self::from_bytes(self.ty, &bytes).join(self)
    }

    /// Byte `i` by significance, as a `u8`. Beyond the width it is that of the extended number.
    pub fn byte(&self, i: u32) -> Self {
        let shifted = match i {
            0..8 => self.shifted_right(8 * i),
            _ => self.shifted_right(63).shifted_right(1),
        };
        shifted.cast(IntType::U8)
    }

    /// The numbers made of these bytes, least significant first. Missing bytes are 0.
    pub fn from_bytes(ty: IntType, bytes: &[Self]) -> Self {
        let (mut lo, mut hi, mut stride, mut ones, mut unknown) = (0, 0, 0, 0, 0);
        for (shift, byte) in (0..ty.bits).step_by(8).zip(bytes) {
            let signed = ty.signed && shift + 8 >= ty.bits;
            let byte = byte.cast(IntType { bits: 8, signed });
            lo += byte.lo() << shift;
            hi += byte.hi() << shift;
            stride = gcd(stride, byte.stride << shift);
            ones |= byte.ones() << shift;
            unknown |= byte.unknown << shift;
        }
        Self::wrapped(ty, lo, hi, stride, Bits::new(ones, unknown))
    }
}
