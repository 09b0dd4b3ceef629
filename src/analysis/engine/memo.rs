//! What the engine remembers of calls and of handler fixed points.

use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::guide::Guide;
use super::kind::Kind;
use super::world::{self, Growth, Mode, Worlds};
use crate::analysis::facts::{ActivationId, Gate};
use crate::analysis::prepare::Unit;
use crate::analysis::survey::clusters::ClusterSet;
use crate::analysis::survey::effects::Effect;
use crate::domain::Env;
use crate::ir::{FunctionId, Table};

/// What one analysed call does, as seen by its caller.
#[derive(Clone, Default)]
pub struct Behaviour {
    pub exits: Worlds,
    /// The cells that it really accessed. Those that handlers wrote meanwhile count as written.
    pub effect: Effect,
    /// It let handlers run after a time when none could.
    pub opens: bool,
}

impl Behaviour {
    /// Returns whether it had to grow. Its states are then widened, not closed.
    pub fn cover(&mut self, other: &Behaviour, growth: Growth, guide: &Guide) -> bool {
        let exits = world::merge(other.exits.clone(), &[], guide);
        if world::covers(&self.exits, &exits)
            && self.effect.covers(&other.effect)
            && self.opens >= other.opens
        {
            return false;
        }
        growth.grow_all(&mut self.exits, &exits, guide);
        self.effect.add(&other.effect);
        self.opens |= other.opens;
        true
    }
}

/// What one cluster's handlers can make of a state.
pub struct Closure {
    pub entry: Env,
    pub exit: Env,
    pub effect: Rc<Effect>,
}

#[derive(Default)]
pub struct Merged {
    /// The widened entry of each kind of call, and how often it grew.
    pub entries: FxHashMap<Kind, (Env, u32)>,
    pub kinds: FxHashMap<FunctionId, u32>,
}

pub struct Summary {
    pub activation: ActivationId,
    /// At least as general as the state of any call that it answers.
    pub entry: Env,
    pub behaviour: Behaviour,
}

/// A memo whose entries may rest on an assumption about a recursive call that is still open.
pub struct Memo<K, V> {
    pub settled: FxHashMap<K, Rc<V>>,
    pub provisional: FxHashMap<K, Rc<V>>,
}

impl<K: Eq + Hash, V> Memo<K, V> {
    fn new() -> Self {
        Self { settled: FxHashMap::default(), provisional: FxHashMap::default() }
    }

    /// Counts a use of a provisional entry in `assumptions`.
    pub fn get(&self, key: &K, assumptions: &mut u64) -> Option<Rc<V>> {
        self.settled
            .get(key)
            .or_else(|| self.provisional.get(key).inspect(|_| *assumptions += 1))
            .cloned()
    }

    pub fn insert(&mut self, key: K, value: Rc<V>, is_provisional: bool) {
        if is_provisional { &mut self.provisional } else { &mut self.settled }.insert(key, value);
    }

    pub fn confirm(&mut self) {
        self.settled.extend(self.provisional.drain());
    }
}

/// What a recursion assumes of its deeper calls. Its states are widened, not closed.
pub struct Guess {
    pub entry: Env,
    pub behaviour: Behaviour,
    pub round: u32,
}

impl Guess {
    /// Returns whether it had to grow.
    pub fn cover(
        &mut self,
        entry: &Env,
        behaviour: &Behaviour,
        is_exhausted: bool,
        guide: &Guide,
    ) -> bool {
        let growth = Growth::in_round(self.round, is_exhausted);
        let is_wider = !entry.leq(&self.entry);
        if is_wider {
            self.entry = growth.grow(&self.entry, entry, guide);
        }
        let has_grown = self.behaviour.cover(behaviour, growth, guide) || is_wider;
        self.round += u32::from(has_grown);
        has_grown
    }
}

/// A call that stands for the deeper ones.
pub struct Recursion {
    pub kind: Kind,
    /// What the deeper calls get.
    pub assumed: Rc<Summary>,
    /// The states in which they were made.
    pub wanted: Option<Env>,
}

#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub summaries: u32,
    pub steps: u64,
    /// How many calls of it are on the stack.
    pub running: u32,
}

pub struct Summaries {
    /// By the entry's state, mode and dirty clusters, and the clusters that can run.
    pub calls: Memo<(FunctionId, Env, Mode, [ClusterSet; 2]), Summary>,
    pub closures: Memo<(usize, Gate, Env), Closure>,
    /// Grows with each use of an assumption, so that a result can tell whether it rests on one.
    pub assumptions: u64,
    pub recursions: Vec<Recursion>,
    pub usage: Table<FunctionId, Usage>,
    pub merged: Merged,
    /// Where the last recursion of a function ended. Later ones start there once there are many.
    pub recursed: FxHashMap<Kind, Guess>,
    /// A nested recursion left it to the outermost to repeat.
    pub is_unsettled: bool,
}

impl Summaries {
    pub fn new(unit: &Unit) -> Self {
        Self {
            calls: Memo::new(),
            closures: Memo::new(),
            assumptions: 0,
            recursions: Vec::new(),
            usage: unit.program.functions.map(|_| Usage::default()),
            merged: Merged::default(),
            recursed: FxHashMap::default(),
            is_unsettled: false,
        }
    }

    pub fn is_running(&self, function: FunctionId) -> bool {
        self.usage[function].running > 0
    }

    /// Whether a result that was begun when the count was `before` rests on an open assumption.
    pub fn is_provisional(&self, before: u64) -> bool {
        self.assumptions != before && !self.recursions.is_empty()
    }
}
