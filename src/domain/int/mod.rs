//! Sets of machine integers: the reduced product of intervals, known bits and congruences.

mod arith;
mod bytes;
mod keys;

use std::fmt;

use keys::{Bits, Grid, divides, gcd, smear};

use super::{Cmp, IntType, Lattice};

/// A non-empty set of integers of one type.
///
/// The bounds are keys (see `IntType::key`) and are themselves members, so they also give the
/// values of the known bits and the residue of the congruence.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Int {
    lo: u64,
    hi: u64,
    stride: u64,
    unknown: u64,
    ty: IntType,
}

impl Int {
    #[inline]
    pub fn top(ty: IntType) -> Self {
        Self { lo: 0, hi: ty.mask(), stride: 1, unknown: ty.mask(), ty }
    }

    /// `number`, wrapped into the type.
    #[inline]
    pub fn constant(ty: IntType, number: i128) -> Self {
        Self::of_key(ty, ty.key(number))
    }

    /// The members of the type in `lo..=hi`.
    pub fn range(ty: IntType, lo: i128, hi: i128) -> Option<Self> {
        Self::top(ty).clamp(lo, hi)
    }

    /// The numbers with these known bits. A bit that is in both masks counts as unknown.
    pub fn from_bits(ty: IntType, zeros: u64, ones: u64) -> Self {
        Self::of_bits(ty, Bits::new(ones, !(zeros ^ ones)))
    }

    #[inline]
    pub fn ty(&self) -> IntType {
        self.ty
    }

    #[inline]
    pub fn lo(&self) -> i128 {
        self.ty.number(self.lo)
    }

    #[inline]
    pub fn hi(&self) -> i128 {
        self.ty.number(self.hi)
    }

    /// Divides the difference of any two members. 0 for a constant.
    #[inline]
    pub fn stride(&self) -> u64 {
        self.stride
    }

    #[inline]
    pub fn as_constant(&self) -> Option<i128> {
        (self.stride == 0).then(|| self.lo())
    }

    pub fn contains(&self, number: i128) -> bool {
        let key = self.ty.key(number);
        (self.lo()..=self.hi()).contains(&number)
            && self.key_bits().admits(key)
            && self.grid().admits(key)
    }

    #[inline]
    pub fn is_top(&self) -> bool {
        *self == Self::top(self.ty)
    }

    /// The bits of the type that are 0 in every member.
    #[inline]
    pub fn zeros(&self) -> u64 {
        self.ty.mask() & !self.unknown & !self.ones()
    }

    /// The bits of the type that are 1 in every member.
    #[inline]
    pub fn ones(&self) -> u64 {
        (self.lo ^ self.ty.bias()) & !self.unknown
    }

    /// The members in `lo..=hi`.
    pub fn clamp(&self, lo: i128, hi: i128) -> Option<Self> {
        if lo <= self.lo() && self.hi() <= hi {
            return Some(*self);
        }
        let (lo, hi) = (lo.max(self.lo()), hi.min(self.hi()));
        if lo > hi {
            return None;
        }
        reduce(self.ty, self.ty.key(lo), self.ty.key(hi), self.grid(), self.key_bits())
    }

    /// Both operands, given that `self cmp other` holds.
    pub fn assume(&self, cmp: Cmp, other: &Self) -> Option<(Self, Self)> {
        match cmp {
            Cmp::Eq => Some((self.equal_to(other)?, other.equal_to(self)?)),
            Cmp::Ne => Some((self.unequal_to(other)?, other.unequal_to(self)?)),
            Cmp::Lt | Cmp::Le => {
                let gap = i128::from(cmp == Cmp::Lt);
                let left = self.clamp(i128::MIN, other.hi() - gap)?;
                Some((left, other.clamp(self.lo() + gap, i128::MAX)?))
            }
            Cmp::Gt | Cmp::Ge => other.assume(cmp.swap(), self).map(|(right, left)| (left, right)),
        }
    }

    /// The members that `other`, of any type, has too.
    pub(super) fn equal_to(&self, other: &Self) -> Option<Self> {
        self.meet(&other.clamp(self.lo(), self.hi())?)
    }

    fn unequal_to(&self, other: &Self) -> Option<Self> {
        match other.as_constant() {
            Some(number) if number == self.lo() => self.clamp(number + 1, i128::MAX),
            Some(number) if number == self.hi() => self.clamp(i128::MIN, number - 1),
            _ => Some(*self),
        }
    }

    /// Covers both, and makes every ascending chain short. An unstable bound goes to the next of
    /// the sorted `thresholds`, else to 0 or -1, else to the type's limit.
    ///
    /// The leading zeros of a counter look as stable as the unused bits of a set of flags, but to
    /// keep them would cost a step for each bit. So they stay only if the set has the shape of
    /// flags: it has a known bit between unknown ones, or its bits alone give its bounds. A
    /// counter has that shape in passing, as at `0..=1`.
    pub fn widen(&self, next: &Self, thresholds: &[i128]) -> Self {
        let (ty, both) = (self.ty, self.join(next));
        if (both.lo, both.hi) == (self.lo, self.hi) {
            return both;
        }
        let (mut lo, mut hi) = (both.lo(), both.hi());
        if both.lo < self.lo {
            let limit = if lo >= 0 {
                0
            } else if lo == -1 {
                -1
            } else {
                ty.min()
            };
            let below = &thresholds[..thresholds.partition_point(|&t| t <= lo)];
            lo = below.last().map_or(limit, |&t| t.max(limit));
        }
        if both.hi > self.hi {
            let limit = if hi < 0 {
                -1
            } else if hi == 0 {
                0
            } else {
                ty.max()
            };
            let above = &thresholds[thresholds.partition_point(|&t| t < hi)..];
            hi = above.first().map_or(limit, |&t| t.min(limit));
        }
        let span = smear(both.unknown) & (u64::MAX << both.unknown.trailing_zeros());
        let flags = span != both.unknown || both.hi - both.lo == span;
        let bits = if flags { both.key_bits() } else { Bits::ANY.keyed(ty) };
        reduce(ty, ty.key(lo), ty.key(hi), both.grid(), bits).unwrap_or(Self::top(ty))
    }

    #[inline]
    fn of_key(ty: IntType, key: u64) -> Self {
        Self { lo: key, hi: key, stride: 0, unknown: 0, ty }
    }

    /// From bounds that already agree with the stride and the bits.
    #[inline]
    fn of_members(ty: IntType, lo: u64, hi: u64, stride: u64, unknown: u64) -> Option<Self> {
        if lo >= hi {
            return (lo == hi).then(|| Self::of_key(ty, lo));
        }
        let unknown = if hi - lo == stride { lo ^ hi } else { unknown & smear(lo ^ hi) };
        Some(Self { lo, hi, stride, unknown, ty })
    }

    fn of_bits(ty: IntType, bits: Bits) -> Self {
        reduce(ty, 0, ty.mask(), Grid::ANY, bits.keyed(ty)).unwrap_or(Self::top(ty))
    }

    #[inline]
    fn grid(&self) -> Grid {
        Grid { anchor: self.lo, stride: self.stride }
    }

    #[inline]
    fn key_bits(&self) -> Bits {
        Bits::new(self.lo, self.unknown)
    }

    /// The known bits of the members, extended to 64 bits as their type demands.
    #[inline]
    fn bits(&self) -> Bits {
        let extension = if self.unknown & self.ty.bias() == 0 { 0 } else { !self.ty.mask() };
        Bits::new(self.lo() as u64, self.unknown | extension)
    }
}

/// An operand of another type is first cast to the type of `self`.
impl Lattice for Int {
    /// The join of reduced sets is reduced already.
    fn join(&self, other: &Self) -> Self {
        let other = other.cast(self.ty);
        Self {
            lo: self.lo.min(other.lo),
            hi: self.hi.max(other.hi),
            stride: gcd(gcd(self.stride, other.stride), self.lo.abs_diff(other.lo)),
            unknown: self.unknown | other.unknown | (self.lo ^ other.lo),
            ty: self.ty,
        }
    }

    fn meet(&self, other: &Self) -> Option<Self> {
        let other = other.cast(self.ty);
        if *self == other {
            return Some(other);
        }
        let (grid, bits) =
            (self.grid().meet(other.grid())?, self.key_bits().meet(other.key_bits())?);
        reduce(self.ty, self.lo.max(other.lo), self.hi.min(other.hi), grid, bits)
    }

    fn leq(&self, other: &Self) -> bool {
        let this = self.cast(other.ty);
        other.lo <= this.lo
            && this.hi <= other.hi
            && (this.unknown | (this.lo ^ other.lo)) & !other.unknown == 0
            && divides(other.stride, this.stride)
            && other.grid().admits(this.lo)
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {}", self.ty, self.lo())?;
        if self.stride == 0 {
            return Ok(());
        }
        write!(f, "..={}", self.hi())?;
        if self.stride > 1 {
            write!(f, " by {}", self.stride)?;
        }
        if self.unknown != smear(self.unknown) & (u64::MAX << self.stride.trailing_zeros()) {
            write!(f, " bits {:#x}?{:#x}", self.ones(), self.unknown)?;
        }
        Ok(())
    }
}

/// Rounds to look for a number that has both the bits and the stride. In general that is a subset
/// sum problem; this many rounds solve every 8-bit case.
const SEARCH_ROUNDS: u32 = 96;

/// The reduced form of the keys in `lo..=hi` that are on `grid` and have `bits`.
fn reduce(ty: IntType, lo: u64, hi: u64, grid: Grid, bits: Bits) -> Option<Int> {
    let single = |key: u64| {
        let member = lo <= key && key <= hi && grid.admits(key) && bits.admits(key);
        member.then(|| Int::of_key(ty, key))
    };
    if grid.stride == 0 {
        return single(grid.anchor);
    }
    let low_bits = Bits::new(grid.anchor, u64::MAX << grid.stride.trailing_zeros());
    let bits = bits.meet(low_bits)?;
    if bits.unknown == 0 {
        return single(bits.ones);
    }
    let step = 1 << bits.unknown.trailing_zeros();
    if grid.stride.is_power_of_two() {
        return Int::of_members(ty, bits.at_least(lo)?, bits.at_most(hi)?, step, bits.unknown);
    }
    let grid = grid.meet(Grid { anchor: bits.ones, stride: step })?;
    if grid.stride == 0 {
        return single(grid.anchor);
    }
    let (mut least, mut most) = (lo, hi);
    for _ in 0..SEARCH_ROUNDS {
        (least, most) = (bits.at_least(least)?, bits.at_most(most)?);
        let (under, over) = (grid.excess(least), grid.excess(most));
        if least > most || (under == 0 && over == 0) {
            return Int::of_members(ty, least, most, grid.stride, bits.unknown);
        }
        if under != 0 {
            least = least.checked_add(grid.stride - under)?;
        }
        most = most.checked_sub(over)?;
    }
    reduce(ty, least, most, grid, Bits::ANY.keyed(ty))
}
