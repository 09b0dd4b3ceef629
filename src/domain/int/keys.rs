//! Known bits and congruences of keys, each on its own.

use crate::domain::IntType;

/// Known bits. `ones` and `unknown` are disjoint.
#[derive(Clone, Copy)]
pub(super) struct Bits {
    pub ones: u64,
    pub unknown: u64,
}

impl Bits {
    pub const ANY: Self = Self { ones: 0, unknown: u64::MAX };

    #[inline]
    pub fn new(ones: u64, unknown: u64) -> Self {
        Self { ones: ones & !unknown, unknown }
    }

    #[inline]
    pub fn admits(self, pattern: u64) -> bool {
        pattern & !self.unknown == self.ones
    }

    #[inline]
    pub fn meet(self, other: Self) -> Option<Self> {
        let clash = (self.ones ^ other.ones) & !(self.unknown | other.unknown);
        (clash == 0).then(|| Self::new(self.ones | other.ones, self.unknown & other.unknown))
    }

    /// From the bits of a number to those of its key.
    #[inline]
    pub fn keyed(self, ty: IntType) -> Self {
        Self::new((self.ones ^ ty.bias()) & ty.mask(), self.unknown & ty.mask())
    }

    /// The least pattern from `start` on that has these bits.
    #[inline]
    pub(super) fn at_least(self, start: u64) -> Option<u64> {
        let wrong = (start ^ self.ones) & !self.unknown;
        if wrong == 0 {
            return Some(start);
        }
        let tail = smear(wrong);
        let free = self.unknown & !tail;
        let too_small = start & (tail ^ (tail >> 1)) == 0;
        let head = if too_small { start } else { (start | !free).checked_add(1)? };
        Some(head & free | self.ones)
    }

    #[inline]
    pub(super) fn at_most(self, start: u64) -> Option<u64> {
        Self::new(!self.ones, self.unknown).at_least(!start).map(|found| !found)
    }
}

/// The numbers `anchor + k * stride`, for any integer `k`.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub anchor: u64,
    pub stride: u64,
}

impl Grid {
    pub const ANY: Self = Self { anchor: 0, stride: 1 };

    #[inline]
    pub fn admits(self, key: u64) -> bool {
        divides(self.stride, key.abs_diff(self.anchor))
    }

    /// By the Chinese remainder theorem.
    pub fn meet(self, other: Self) -> Option<Self> {
        if divides(other.stride, self.stride) {
            return other.admits(self.anchor).then_some(self);
        }
        if divides(self.stride, other.stride) {
            return self.admits(other.anchor).then_some(other);
        }
        let common = gcd(self.stride, other.stride);
        if !divides(common, self.anchor.abs_diff(other.anchor)) {
            return None;
        }
        let start = self.anchor % self.stride;
        let period = other.stride / common;
        let gap = (i128::from(other.anchor) - i128::from(start)) / i128::from(common);
        let gap = gap.rem_euclid(i128::from(period)) as u128;
        let steps = gap * inverse(self.stride / common, period) % u128::from(period);
        let anchor = u64::try_from(u128::from(start) + steps * u128::from(self.stride)).ok()?;
        // A period beyond 64 bits leaves one key.
        Some(Self { anchor, stride: self.stride.checked_mul(period).unwrap_or(0) })
    }

    /// How far `key` is above the nearest point at or below it.
    pub(super) fn excess(self, key: u64) -> u64 {
        let distance = key.abs_diff(self.anchor) % self.stride;
        if key >= self.anchor || distance == 0 { distance } else { self.stride - distance }
    }
}

/// All bits from the highest one of `pattern` down.
#[inline]
pub(super) fn smear(pattern: u64) -> u64 {
    u64::MAX.checked_shr(pattern.leading_zeros()).unwrap_or(0)
}

#[inline]
pub(super) fn divides(divisor: u64, number: u64) -> bool {
    divisor == 1 || number.is_multiple_of(divisor)
}

#[inline]
pub(super) fn gcd(mut a: u64, mut b: u64) -> u64 {
    if a == 1 || b == 1 {
        return 1;
    }
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// The inverse of `number` modulo `modulus`, which are coprime.
fn inverse(number: u64, modulus: u64) -> u128 {
    let (mut a, mut b) = (number, modulus);
    let (mut x, mut y) = (1_i128, 0_i128);
    while b != 0 {
        (x, y) = (y, x - i128::from(a / b) * y);
        (a, b) = (b, a % b);
    }
    x.rem_euclid(i128::from(modulus)) as u128
}
