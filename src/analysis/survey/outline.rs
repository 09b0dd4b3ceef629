//! The static facts about one body that the fixed point consults.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clusters::ClusterSet;
use super::effects::{Effect, Position};
use super::liveness::Liveness;
use super::well_formed::Pair;
use super::wto::Element;
use crate::domain::Var;
use crate::ir::{BlockId, StepId, Table};

pub struct Outline {
    pub order: Vec<Element<BlockId>>,
    pub predecessors: Table<BlockId, Vec<BlockId>>,
    pub liveness: Liveness,
    /// The registers on which states are kept apart.
    pub flags: FixedBitSet,
    /// The registers whose values are used as nothing but addresses.
    pub addresses: FixedBitSet,
    /// The heads of the loops that divide a variable down, and so end within its width.
    pub dividing: Vec<BlockId>,
    /// The heads of the innermost loops that may set a handler's priority, and that have a way out.
    pub configuring: Vec<BlockId>,
    pub stable_loads: FxHashSet<Position>,
    /// The shared variables that it reads before its first branch.
    pub guards: Vec<Var>,
    pub pairs: Vec<Pair>,
    /// The steps that are members of a pair.
    pub loose_steps: FxHashMap<StepId, LooseStep>,
}

/// A step that is unsequenced with others.
#[derive(Default)]
pub struct LooseStep {
    pub positions: Vec<Position>,
    pub effect: Effect,
    /// The clusters that conflict with it.
    pub rivals: ClusterSet,
    /// It is a volatile access, or a call.
    pub(super) may_compete: bool,
    /// The steps whose order with this one can change a value.
    pub partners: Vec<Partner>,
    /// The clusters that conflict both with it and with a competing step that it is unsequenced with.
    pub observers: ClusterSet,
    /// Some competing step is unsequenced with it, by the letter of the rules.
    pub is_ill_formed: bool,
}

#[derive(Clone, Copy)]
pub struct Partner {
    pub step: StepId,
    /// The order matters only if a handler runs in between.
    pub through_handler: bool,
}
