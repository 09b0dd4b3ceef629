//! What is known of one access: where it goes, what it changes, and whether it is in bounds.

use std::rc::Rc;

use smallvec::SmallVec;

use super::window::Window;
use crate::analysis::region::Region;
use crate::analysis::survey::clusters::ClusterSet;
use crate::analysis::update::BitUse;
use crate::domain::{Value, Var};
use crate::ir::{ExprId, ObjectId};

#[derive(Clone)]
pub struct Access {
    pub is_write: bool,
    /// In bytes, if that is a constant.
    pub size: Option<i64>,
    /// It touches one of these.
    pub regions: SmallVec<[Region; 1]>,
    /// The bits of a scalar that it is about: all, but for a bit-field.
    pub bits: u64,
    pub is_volatile: bool,
    /// It takes several instructions.
    pub is_wide: bool,
    /// It is part of an atomic step.
    pub is_held: bool,
    /// It is one read of a read-until-stable loop.
    pub is_stable: bool,
    /// No handler of its window touches the same bytes with a write on either side, although their
    /// regions overlap.
    pub is_apart: bool,
    /// Present while the engine has yet to decide `is_apart`.
    pub slot: Option<Box<Slot>>,
    /// The clusters that may conflict with it somewhere.
    pub rivals: ClusterSet,
    /// What a scalar held at that moment.
    pub found: Option<Value>,
    /// What is written to a scalar.
    pub stored: Option<Value>,
    pub change: Change,
    /// The hardware adds it to a read, or a write, of this register.
    pub cause: Option<(Region, bool)>,
    /// The rivals that can run at it.
    pub window: Option<Rc<Window>>,
}

/// Where an access goes that has a choice of places within one object.
#[derive(Clone)]
pub struct Slot {
    pub address: ExprId,
    pub object: ObjectId,
    pub bytes: i64,
    pub cells: SmallVec<[Var; 4]>,
}

impl Access {
    /// The bits that it may turn from 0 to 1, and those that it may turn from 1 to 0.
    pub fn flips(&self) -> (u64, u64) {
        let Some(found) = self.found.as_ref().map(Value::as_int) else {
            return (self.change.may_set, self.change.may_clear);
        };
        let all = u64::MAX >> (64 - found.ty().bits);
        (self.change.may_set & !found.ones() & all, self.change.may_clear & !found.zeros() & all)
    }

    pub fn changed_bits(&self) -> u64 {
        self.flips().0 | self.flips().1
    }
}

/// What a write does to each bit of a scalar. A block may have any bit changed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Change {
    pub may_set: u64,
    pub may_clear: u64,
    /// How it uses a read of the same place just before it.
    pub usage: BitUse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Proved,
    /// The size of what is accessed is not known.
    Unsized,
    MayOverrun,
    Overruns,
}

#[derive(Clone, Debug)]
pub struct Bounds {
    pub verdict: Verdict,
    pub is_write: bool,
    /// The index or pointer depends on data that a handler shares.
    pub is_shared: bool,
    /// Where the array or object starts.
    pub within: Option<Region>,
    /// The range reached, and the size: in elements for an index, otherwise in bytes.
    pub range: (i128, i128),
    pub size: i128,
    pub is_index: bool,
}
