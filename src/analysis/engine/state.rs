//! What outlives a call: the memos, the activations so far, and the budget.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::instances::Rounds;
use super::kind::{Phase, Signatures};
use super::memo::Summaries;
use super::world::World;
use crate::analysis::Settings;
use crate::analysis::facts::{ActivationId, Activations, Statistics};
use crate::analysis::prepare::{HandlerId, Unit};
use crate::analysis::region::Offsets;
use crate::analysis::survey::Survey;
use crate::analysis::survey::clusters::{ClusterSet, Footprint};
use crate::analysis::survey::effects::Effect;
use crate::analysis::vars::Vars;
use crate::domain::{IntType, Value, Var};
use crate::ir::{FunctionId, ObjectId, Table};

/// After this many steps the analysis merges the calls of a function that agree in mode and guards,
/// and widens at once.
pub const STEP_BUDGET: u64 = 3_000_000;

/// The budget grows by this much for each instruction that can run.
pub const STEPS_PER_INSTRUCTION: u64 = 50;

/// After this many budgets it gives up.
pub const MOST_BUDGETS: u64 = 4;

pub struct Engine<'a> {
    pub unit: &'a Unit,
    pub survey: &'a Survey,
    pub settings: Settings,
    pub vars: Vars,
    /// What a call passes on without localization: with no handler running, and with all.
    pub everything: &'a [Footprint; 2],
    pub activations: Activations,
    /// How each activation began, if gaps are to be found.
    pub beginnings: FxHashMap<ActivationId, Beginning>,
    /// The search for gaps is under way, which affords more than the fixed point itself.
    pub is_thorough: bool,
    /// Spent on looking for nested runs.
    pub nested_steps: u64,
    /// What each run of a handler accesses itself.
    pub own_effects: FxHashMap<ActivationId, Rc<Effect>>,
    pub enable_bits: Table<HandlerId, SmallVec<[Var; 1]>>,
    /// Those, and the registers that hold each handler's priority and the threshold.
    pub conditions: Table<HandlerId, SmallVec<[Var; 1]>>,
    /// The functions that have been seen to let handlers in.
    pub opens: Table<FunctionId, bool>,
    /// What the handlers that may let others in read first of all.
    pub busy_flags: Vec<Var>,
    pub phase: Phase,
    pub summaries: Summaries,
    pub rounds: Rounds,
    pub signatures: Signatures,
    /// What has been read out of constant tables.
    pub tables: FxHashMap<(ObjectId, Offsets, IntType), Value>,
    pub budget: u64,
    pub statistics: Statistics,
}

/// How an activation began.
pub struct Beginning {
    pub entry: World,
    pub clusters: ClusterSet,
    pub phase: Phase,
}
