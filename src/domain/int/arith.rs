//! Arithmetic and conversions, which wrap as the machine's do.

use super::keys::{Bits, Grid, divides, gcd, smear};
use super::{Int, reduce};
use crate::domain::{Arith, IntType, Lattice};

impl Int {
    /// `self op other`, in the type of `self`. A division that may be by zero, and a shift whose
    /// count may be negative or as large as the width, give any value.
    pub fn arith(&self, op: Arith, other: &Self) -> Self {
        let operand = || other.cast(self.ty);
        match op {
            Arith::Add => self.sum(&operand()),
            Arith::Sub => self.difference(&operand()),
            Arith::Mul => self.product(&operand()),
            Arith::Div | Arith::Rem if operand().contains(0) => Self::top(self.ty),
            Arith::Div => operand().by_sign(|divisor| self.quotient(divisor)),
            Arith::Rem => self.by_sign(|a| operand().by_sign(|b| a.remainder(b))),
            Arith::And | Arith::Or | Arith::Xor => self.bitwise(op, &operand()),
            Arith::Shl => self.by_count(other, Self::shifted_left),
            Arith::Shr => self.by_count(other, Self::shifted_right),
        }
    }

    #[inline]
    pub fn cast(&self, ty: IntType) -> Self {
        if ty == self.ty {
            return *self;
        }
        Self::wrapped(ty, self.lo(), self.hi(), self.stride, self.bits())
    }

    /// Wraps the mathematical integers `lo, lo + stride, ..., hi`, given the bits of the result.
    pub(super) fn wrapped(ty: IntType, lo: i128, hi: i128, stride: u64, bits: Bits) -> Self {
        if lo == hi {
            return Self::constant(ty, lo);
        }
        let (first, last) = (ty.key(lo), ty.key(hi));
        let piece =
            |lo, hi, anchor, stride| reduce(ty, lo, hi, Grid { anchor, stride }, bits.keyed(ty));
        let window = |number: i128| (number - ty.min()) >> ty.bits;
        let result = match window(hi) - window(lo) {
            0 => piece(first, last, first, stride),
            1 => [piece(first, ty.mask(), first, stride), piece(0, last, last, stride)]
                .into_iter()
                .flatten()
                .reduce(|a, b| a.join(&b)),
            _ => piece(0, ty.mask(), first, 1 << stride.trailing_zeros()),
        };
        result.unwrap_or(Self::top(ty))
    }

    /// Joins `f` of the negative members and of the others.
    fn by_sign(&self, f: impl Fn(&Self) -> Self) -> Self {
        match (self.clamp(i128::MIN, -1), self.clamp(0, i128::MAX)) {
            (Some(negative), Some(other)) => f(&negative).join(&f(&other)),
            _ => f(self),
        }
    }

    fn by_count(&self, counts: &Self, shift: fn(&Self, u32) -> Self) -> Self {
        if counts.lo() < 0 || counts.hi() >= i128::from(self.ty.bits) {
            return Self::top(self.ty);
        }
        let (first, last) = (counts.lo() as u32, counts.hi() as u32);
        (first + 1..=last)
            .filter(|&count| counts.contains(count.into()))
            .fold(shift(self, first), |all, count| all.join(&shift(self, count)))
    }

    /// A bit is unknown if the carries into it differ between the least and the greatest sum.
    fn sum(&self, other: &Self) -> Self {
        let (a, b) = (self.bits(), other.bits());
        let least = a.ones.wrapping_add(b.ones);
        let most = least.wrapping_add(a.unknown).wrapping_add(b.unknown);
        let bits = Bits::new(least, (least ^ most) | a.unknown | b.unknown);
        let stride = gcd(self.stride, other.stride);
        Self::wrapped(self.ty, self.lo() + other.lo(), self.hi() + other.hi(), stride, bits)
    }

    fn difference(&self, other: &Self) -> Self {
        let (a, b) = (self.bits(), other.bits());
        let known = a.ones.wrapping_sub(b.ones);
        let borrows = known.wrapping_add(a.unknown) ^ known.wrapping_sub(b.unknown);
        let bits = Bits::new(known, borrows | a.unknown | b.unknown);
        let stride = gcd(self.stride, other.stride);
        Self::wrapped(self.ty, self.lo() - other.hi(), self.hi() - other.lo(), stride, bits)
    }

    fn product(&self, other: &Self) -> Self {
        for (factor, rest) in [(other, self), (self, other)] {
            if factor.stride == 0 && factor.lo() > 0 && factor.ones().is_power_of_two() {
                return rest.shifted_left(factor.ones().trailing_zeros());
            }
        }
        // (a + i s)(b + j t) = ab + i sb + j ta + ij st
        let (a, b) = (self.lo().unsigned_abs() as u64, other.lo().unsigned_abs() as u64);
        let steps = [(self.stride, b), (other.stride, a), (self.stride, other.stride)];
        let stride = steps.iter().try_fold(0, |all, &(x, y)| Some(gcd(all, x.checked_mul(y)?)));
        if let (Some(stride), Some((lo, hi))) = (stride, self.corners(other, i128::checked_mul)) {
            return Self::wrapped(self.ty, lo, hi, stride, Bits::ANY);
        }
        let varying = steps.iter().fold(0, |all, &(x, y)| all | x.wrapping_mul(y));
        let ones = (self.lo() as u64).wrapping_mul(other.lo() as u64);
        Self::of_bits(self.ty, Bits::new(ones, varying | varying.wrapping_neg()))
    }

    /// The range of an `f` that is monotone in each operand.
    fn corners(&self, other: &Self, f: fn(i128, i128) -> Option<i128>) -> Option<(i128, i128)> {
        let (a, b) = (f(self.lo(), other.lo())?, f(self.lo(), other.hi())?);
        let (c, d) = (f(self.hi(), other.lo())?, f(self.hi(), other.hi())?);
        Some((a.min(b).min(c).min(d), a.max(b).max(c).max(d)))
    }

    /// `divisor` has one sign.
    fn quotient(&self, divisor: &Self) -> Self {
        let Some((lo, hi)) = self.corners(divisor, i128::checked_div) else {
            return Self::top(self.ty);
        };
        let size = divisor.magnitudes().0;
        // Truncation rounds the two signs in opposite directions.
        let even = divisor.stride == 0
            && divides(size, self.stride)
            && (self.lo() >= 0 || self.hi() <= 0 || self.lo() % divisor.lo() == 0);
        Self::wrapped(self.ty, lo, hi, if even { self.stride / size } else { 1 }, Bits::ANY)
    }

    /// Each operand has one sign.
    fn remainder(&self, divisor: &Self) -> Self {
        let ((least, most), (size, largest)) = (self.magnitudes(), divisor.magnitudes());
        let negative = self.lo() < 0;
        if most < size {
            return *self;
        }
        let (least, most, stride) = if size != largest {
            (0, most.min(largest - 1), 1)
        } else if size.is_power_of_two() && !negative {
            return self.bitwise(Arith::And, &Self::constant(self.ty, i128::from(size - 1)));
        } else if least / size == most / size {
            (least % size, most % size, self.stride)
        } else {
            let stride = gcd(self.stride, size);
            (least % stride, size - stride + least % stride, stride)
        };
        let (least, most) = (i128::from(least), i128::from(most));
        let (lo, hi) = if negative { (-most, -least) } else { (least, most) };
        Self::wrapped(self.ty, lo, hi, stride, Bits::ANY)
    }

    /// The range of absolute values of a set that has one sign.
    fn magnitudes(&self) -> (u64, u64) {
        let (a, b) = (self.lo().unsigned_abs() as u64, self.hi().unsigned_abs() as u64);
        (a.min(b), a.max(b))
    }

    fn shifted_left(&self, count: u32) -> Self {
        let bits = Bits::new(self.bits().ones << count, self.bits().unknown << count);
        match self.stride.checked_mul(1 << count) {
            Some(stride) => {
                Self::wrapped(self.ty, self.lo() << count, self.hi() << count, stride, bits)
            }
            None => Self::of_bits(self.ty, bits),
        }
    }

    pub(super) fn shifted_right(&self, count: u32) -> Self {
        let shift = |x: u64| if self.ty.signed { (x as i64 >> count) as u64 } else { x >> count };
        let bits = Bits::new(shift(self.bits().ones), shift(self.bits().unknown));
        let stride = if self.stride.trailing_zeros() >= count { self.stride >> count } else { 1 };
        Self::wrapped(self.ty, self.lo() >> count, self.hi() >> count, stride, bits)
    }

    fn bitwise(&self, op: Arith, other: &Self) -> Self {
        self.with_known_bits_changed(op, other)
            .or_else(|| other.with_known_bits_changed(op, self))
            .unwrap_or_else(|| self.by_sign(|a| other.by_sign(|b| a.bitwise_of_one_sign(op, b))))
    }

    /// A constant that touches only known bits moves every member by the same distance.
    fn with_known_bits_changed(&self, op: Arith, constant: &Self) -> Option<Self> {
        let (operand, bias) = (constant.ones(), self.ty.bias());
        let touched = if op == Arith::And { !operand } else { operand };
        let apply = |key: u64| match op {
            Arith::And => ((key ^ bias) & operand) ^ bias,
            Arith::Or => ((key ^ bias) | operand) ^ bias,
            _ => key ^ operand,
        };
        (constant.stride == 0 && touched & self.unknown == 0).then(|| Self {
            lo: apply(self.lo),
            hi: apply(self.hi),
            ..*self
        })
    }

    fn bitwise_of_one_sign(&self, op: Arith, other: &Self) -> Self {
        let (ty, bias) = (self.ty, self.ty.bias());
        let (a, b) = ((self.lo ^ bias, self.hi ^ bias), (other.lo ^ bias, other.hi ^ bias));
        let (zeros, ones, (lo, hi)) = match op {
            Arith::And => {
                (self.zeros() | other.zeros(), self.ones() & other.ones(), and_range(a, b))
            }
            Arith::Or => {
                let not = |(lo, hi): (u64, u64)| (!hi, !lo);
                let range = not(and_range(not(a), not(b)));
                (self.zeros() & other.zeros(), self.ones() | other.ones(), range)
            }
            _ => {
                let bits = Bits::new(self.ones() ^ other.ones(), self.unknown | other.unknown);
                return Self::of_bits(ty, bits);
            }
        };
        let bits = Bits::new(ones, !(zeros | ones)).keyed(ty);
        reduce(ty, lo ^ bias, hi ^ bias, Grid::ANY, bits).unwrap_or(Self::top(ty))
    }
}

/// The exact range of `x & y` over two ranges (Warren, Hacker's Delight, section 4-3).
fn and_range((a, b): (u64, u64), (c, d): (u64, u64)) -> (u64, u64) {
    // Within the bits that vary, a bound can trade one bit for all those below it.
    let (left, right) = (smear(a ^ b), smear(c ^ d));
    let cleared = smear(!a & !c & (left | right));
    let filled = smear((b & !d & left) | (d & !b & right));
    let giver = filled ^ (filled >> 1);
    let most = if b & giver != 0 { (b | filled >> 1) & d } else { b & (d | filled >> 1) };
    (a & c & !cleared, most)
}
