//! Kinds of call: those of one kind have states that lose little by a join.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::guide::Guide;
use super::world::Mode;
use crate::analysis::survey::Survey;
use crate::analysis::survey::clusters::ClusterSet;
use crate::analysis::survey::effects::insert;
use crate::domain::{Base, Env, Glimpse, VarSet};
use crate::ir::FunctionId;

/// Which of the enable bits that no handler changes may be set, as the nearest caller that has them
/// knows. It tells start-up from the main loop.
pub type Phase = u64;

/// What keeps calls apart, besides the interrupt state. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    Guards,
    /// The [`Phase`], and how the cursors of rings stand to each other.
    Rings,
    /// Also the flags by which other code shuts a handler out.
    EnableBits,
    /// What the arguments point to.
    Targets,
    /// Which arguments are constant, and their values.
    Constants,
}

/// What calls must have in common to share a summary that covers them all.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Kind {
    pub function: FunctionId,
    pub mode: Mode,
    pub clusters: ClusterSet,
    /// The probe and the cursors, if there is a probe.
    pub probed: Option<Env>,
    pub rings: SmallVec<[u8; 8]>,
    pub phase: Phase,
    /// Whether each of some variables is zero.
    pub guards: SmallVec<[Option<bool>; 8]>,
    pub enables: SmallVec<[Option<bool>; 8]>,
    pub bases: SmallVec<[Base; 4]>,
    /// Which arguments depend on shared data.
    pub taints: SmallVec<[bool; 8]>,
    pub constants: SmallVec<[Option<i128>; 2]>,
}

impl Kind {
    /// Forgets what a coarser detail does not count, down to that of the rings.
    pub fn coarsen(&mut self, detail: Detail) {
        if detail < Detail::Constants {
            self.constants.clear();
        }
        if detail < Detail::Targets {
            self.bases.clear();
            self.taints.clear();
        }
        if detail < Detail::EnableBits {
            self.enables.clear();
        }
    }
}

/// Remembers how the cursors of rings stand in a state, which few calls change.
pub struct Signatures {
    cursors: VarSet,
    known: RefCell<FxHashMap<Glimpse, SmallVec<[u8; 8]>>>,
}

impl Signatures {
    pub fn new(survey: &Survey) -> Self {
        let hints = &survey.hints;
        let slots =
            hints.slot_pointers().iter().flat_map(|&it| hints.slot_templates(it.0 as usize, it));
        let mut cursors = VarSet::new();
        for template in hints.templates().iter().cloned().chain(slots) {
            insert(&mut cursors, template.vars());
        }
        Self { cursors, known: RefCell::default() }
    }

    pub fn of(&self, env: &Env, guide: &Guide) -> SmallVec<[u8; 8]> {
        let mut known = self.known.borrow_mut();
        known.entry(env.glimpse(&self.cursors)).or_insert_with(|| env.signature(guide)).clone()
    }
}
