//! Where an access goes, and how many bytes it covers.

use smallvec::SmallVec;

use super::eval::Term;
use crate::analysis::region::{FAR, Offsets, Region};
use crate::domain::{Int, Value, Var};
use crate::ir::ExprId;

/// How many bytes an access covers.
#[derive(Clone)]
pub struct Length {
    pub least: i64,
    /// `None` if it may reach the end of the object.
    pub most: Option<Term>,
    /// It may stop short of `most`, as at the end of a string.
    pub may_stop: bool,
}

impl Length {
    pub fn exactly(bytes: u32) -> Self {
        Self {
            may_stop: false,
            least: bytes.into(),
            most: Some(
                Value::constant(crate::domain::IntType { bits: 32, signed: false }, bytes.into())
                    .into(),
            ),
        }
    }

    pub fn upper(&self) -> i64 {
        self.most.as_ref().map_or(FAR, |most| most.value.measure().1.min(FAR.into()) as i64)
    }

    pub fn exact(&self) -> Option<i64> {
        Some(self.least).filter(|&least| least == self.upper())
    }
}

#[derive(Default)]
pub struct Location {
    /// Absent for an access that the hardware adds.
    pub address: Option<ExprId>,
    pub regions: SmallVec<[Region; 1]>,
    pub cells: SmallVec<[Var; 4]>,
    /// The access may also go somewhere else, of which nothing is known.
    pub may_stray: bool,
    /// How many of the regions the pointer's value points to. The pre-analysis supplied the rest,
    /// and these may only be there because the pointer came from another file.
    pub reliable: usize,
}

impl Location {
    /// The one place that the access goes to, if there is no doubt about it.
    pub fn certain(&self) -> Option<&Region> {
        match &self.regions[..] {
            [region] if !self.may_stray && region.offsets.single().is_some() => Some(region),
            _ => None,
        }
    }
}

pub fn offsets(number: &Int, scale: i64) -> Offsets {
    let clamp = |bound: i128| bound.clamp((-FAR).into(), FAR.into()) as i64;
    let (low, high) = (clamp(number.lo()), clamp(number.hi()));
    let stride = if (i128::from(low), i128::from(high)) == (number.lo(), number.hi()) {
        clamp(number.stride().into()).max(1)
    } else {
        1
    };
    Offsets::spaced(
        low.saturating_mul(scale).clamp(-FAR, FAR),
        (high - low) / stride + 1,
        stride.saturating_mul(scale),
    )
}
