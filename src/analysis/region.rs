//! Evenly spaced runs of bytes within one object.

use smallvec::{SmallVec, smallvec};

use crate::ir::{Action, Body, ExprId, ObjectId, Op};

/// Past the end of any object.
pub const FAR: i64 = 1 << 40;

/// The most offsets that a test of overlap tries one by one.
const MOST_TRIED: i64 = 32;

/// `first`, `first + stride`, ... up to `last`. The stride is 0 for a single offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Offsets {
    pub first: i64,
    pub last: i64,
    pub stride: i64,
}

pub fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

impl Offsets {
    pub const ANY: Self = Self { first: 0, last: FAR, stride: 1 };

    pub fn at(offset: i64) -> Self {
        Self { first: offset, last: offset, stride: 0 }
    }

    pub fn spaced(first: i64, count: i64, stride: i64) -> Self {
        if count <= 1 || stride == 0 {
            return Self::at(first);
        }
        let other_end = first.saturating_add((count - 1).saturating_mul(stride)).clamp(-FAR, FAR);
        Self { first: first.min(other_end), last: first.max(other_end), stride: stride.abs() }
    }

    pub fn single(self) -> Option<i64> {
        (self.first == self.last).then_some(self.first)
    }

    pub fn count(self) -> i64 {
        (self.last - self.first) / self.stride.max(1) + 1
    }

    pub fn iter(self) -> impl Iterator<Item = i64> {
        (0..self.count()).map(move |index| self.first + index * self.stride)
    }

    pub fn shifted(self, by: i64) -> Self {
        Self { first: self.first + by, last: self.last + by, stride: self.stride }
    }

    /// At least every sum of one offset from each.
    pub fn plus(self, other: Self) -> Self {
        Self {
            first: self.first + other.first,
            last: self.last + other.last,
            stride: gcd(self.stride, other.stride),
        }
    }

    /// At least those of both.
    pub fn join(self, other: Self) -> Self {
        Self {
            first: self.first.min(other.first),
            last: self.last.max(other.last),
            stride: gcd(gcd(self.stride, other.stride), self.first - other.first),
        }
    }

    /// All that have the same spacing, far to either side of any object.
    pub fn endless(self) -> Self {
        if self.stride == 0 {
            return self;
        }
        let (start, reach) =
            (self.first.rem_euclid(self.stride), FAR / 2 / self.stride * self.stride);
        Self { first: start - reach, last: start + reach, stride: self.stride }
    }

    /// The same, on the sides that are asked for.
    pub fn extended(self, downwards: bool, upwards: bool) -> Self {
        let all = self.endless();
        Self {
            first: if downwards { all.first } else { self.first.min(all.last) },
            last: if upwards { all.last } else { self.last.max(all.first) },
            ..self
        }
    }

    /// Makes the sides that reach past any object endless, so that they have one form.
    pub fn tamed(self) -> Self {
        let is_far = |bound: i64| bound.abs() > FAR / 4;
        let is_lost = self.first > FAR / 4 || self.last < -FAR / 4;
        self.extended(is_lost || is_far(self.first), is_lost || is_far(self.last))
    }

    /// Those from `low` to `high`, inclusive.
    pub fn within(self, low: i64, high: i64) -> Option<Self> {
        let step = self.stride.max(1);
        let first = self.first + ((low - self.first).max(0) + step - 1) / step * step;
        let last = self.first + (high.min(self.last) - self.first).div_euclid(step) * step;
        (first <= last).then_some(Self {
            first,
            last,
            stride: if first == last { 0 } else { self.stride },
        })
    }
}

/// `bytes` bytes of an object, starting at any one of some offsets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Region {
    pub object: ObjectId,
    pub offsets: Offsets,
    pub bytes: i64,
}

impl Region {
    pub fn whole(object: ObjectId) -> Self {
        Self { object, offsets: Offsets::ANY, bytes: 1 }
    }

    /// At least the bytes that this and `other` can share.
    pub fn common(&self, other: &Region) -> Option<Region> {
        self.overlap(other)?;
        let end = |region: &Region| region.offsets.last + region.bytes;
        let (narrow, wide) = if self.offsets.count() <= other.offsets.count() {
            (self, other)
        } else {
            (other, self)
        };
        if wide.offsets.single().is_some() {
            let first = self.offsets.first.max(other.offsets.first);
            let bytes = end(self).min(end(other)) - first;
            return Some(Region { offsets: Offsets::at(first), bytes, ..*self });
        }
        let offsets =
            narrow.offsets.within(wide.offsets.first + 1 - narrow.bytes, end(wide) - 1)?;
        Some(Region { offsets, ..*narrow })
    }

    /// Whether this certainly has all the bytes of `other`.
    pub fn covers(&self, other: &Region) -> bool {
        self.object == other.object
            && self.offsets.last <= other.offsets.first
            && self.offsets.first + self.bytes >= other.offsets.last + other.bytes
    }

    /// Where `other` may start, counted from the start of this, when the two share a byte.
    pub fn overlap(&self, other: &Region) -> Option<Offsets> {
        if self.object != other.object {
            return None;
        }
        let (mine, theirs) = (self.offsets, other.offsets);
        let mine = Offsets { first: -mine.last, last: -mine.first, stride: mine.stride };
        let near = |distances: Offsets| distances.within(1 - other.bytes, self.bytes - 1);
        let distances = near(theirs.plus(mine))?;
        // An array within a slot seems to cover all of the slot's neighbours, unless it is taken apart.
        let (few, many) =
            if mine.count() <= theirs.count() { (mine, theirs) } else { (theirs, mine) };
        if few.stride == 0 || few.stride == many.stride || few.count() > MOST_TRIED {
            return Some(distances);
        }
        few.iter().filter_map(|offset| near(many.shifted(offset))).reduce(Offsets::join)
    }
}

/// The offsets that an address has in an object that it plainly names, `io` standing for absolute
/// addresses. An index stays within its array's length: one that does not is reported and then ignored.
pub fn named_by(
    body: &Body,
    address: ExprId,
    io: ObjectId,
) -> Option<(ObjectId, SmallVec<[Offsets; 1]>)> {
    let (base, offsets) = path(body, address)?;
    let (object, start) = match body.exprs[base].op {
        Op::Object(object) => (object, 0),
        _ => (io, i64::try_from(body.constant(base)?).ok()?),
    };
    Some((object, offsets.into_iter().map(|offsets| offsets.shifted(start)).collect()))
}

/// The pointer from which an address selects fields and elements, and how far these lead from it.
/// `None` if an index is not limited by an array's length.
pub fn path(body: &Body, address: ExprId) -> Option<(ExprId, SmallVec<[Offsets; 1]>)> {
    let (base, steps) = match body.exprs[address].op {
        Op::Offset { base, bytes } => (base, Offsets::at(bytes.into())),
        Op::Element { base, index, stride, length } => match (body.constant(index), length) {
            (Some(index), _) => {
                let index = i64::try_from(index).ok().filter(|index| index.abs() < 1 << 31)?;
                (base, Offsets::at(index * i64::from(stride)))
            }
            (None, length) => (base, Offsets::spaced(0, length?.into(), stride.into())),
        },
        _ => return Some((address, smallvec![Offsets::at(0)])),
    };
    let (base, offsets) = path(body, base).unwrap_or((base, smallvec![Offsets::at(0)]));
    Some((base, offsets.into_iter().flat_map(|offsets| sums(offsets, steps)).collect()))
}

/// The most parts that one sum of offsets is split into.
const MOST_PARTS: i64 = 8;

/// Every sum of one offset from each. An array inside an array needs several parts, or it would
/// seem to cover the fields around it.
pub fn sums(a: Offsets, b: Offsets) -> SmallVec<[Offsets; 1]> {
    let (few, many) = if a.count() <= b.count() { (a, b) } else { (b, a) };
    let whole = a.plus(b);
    if few.count() > MOST_PARTS || whole.count() <= a.count().saturating_mul(b.count()) {
        return smallvec![whole];
    }
    few.iter().map(|offset| many.shifted(offset)).collect()
}

/// How many bytes an action accesses, if that is a constant.
pub fn access_bytes(body: &Body, action: &Action) -> Option<i64> {
    match action {
        Action::Load { to, .. } => Some(body.registers[*to].bytes().into()),
        Action::Store { value, .. } => Some(body.exprs[*value].ty.bytes().into()),
        _ => i64::try_from(body.constant(action.extent()?.limit()?)?)
            .ok()
            .map(|bytes| bytes.clamp(0, FAR)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlap_finds_every_shared_byte() {
        let shapes = (0..4).flat_map(|first| {
            (1..4).flat_map(move |count| {
                (1..5).map(move |stride| Offsets::spaced(first, count, stride))
            })
        });
        let regions: Vec<_> = shapes
            .flat_map(|offsets| {
                (1..3).map(move |bytes| Region { object: ObjectId(0), offsets, bytes })
            })
            .collect();
        for (a, b) in regions.iter().flat_map(|a| regions.iter().map(move |b| (a, b))) {
            let distances = a.offsets.iter().flat_map(|x| b.offsets.iter().map(move |y| y - x));
            for distance in distances.filter(|&distance| -b.bytes < distance && distance < a.bytes)
            {
                assert!(
                    a.overlap(b).is_some_and(|found| found.iter().any(|d| d == distance)),
                    "{a:?} {b:?}"
                );
            }
        }
    }

    #[test]
    fn fields_of_an_array_of_structs_are_apart() {
        let field = |first| Region {
            object: ObjectId(0),
            offsets: Offsets::spaced(first, 10, 3),
            bytes: 1,
        };
        assert_eq!(field(0).overlap(&field(1)), None);
    }
}
