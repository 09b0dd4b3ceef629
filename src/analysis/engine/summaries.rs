//! Memoises calls on their localized state, and closes recursion.
//!
//! The first call of a function on the stack is analysed on its own state. A second one also stands
//! for all deeper ones: it is analysed again until its entry covers theirs, and its behaviour is
//! what they assumed.

use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Engine;
use super::interleave::Closure;
use super::interpreter::{Behaviour, Interpreter};
use super::vars::Guide;
use super::world::{self, Growth, Mode, World};
use crate::analysis::facts::{Activation, ActivationId};
use crate::analysis::prepare::Unit;
use crate::analysis::survey::clusters::{ClusterSet, Footprint};
use crate::domain::{Base, Env, Value, Var};
use crate::ir::{FunctionId, RegId, Table};

/// Until the whole analysis has taken this many steps, every different call gets its own summary.
const FREE_STEPS: u64 = 400_000;
/// Then similar calls of a function share one, once it has this many and they took so many steps.
const MANY_SUMMARIES: u32 = 16;
const MANY_STEPS: u64 = 60_000;

pub struct Summary {
    pub activation: ActivationId,
    /// At least as general as the state of any call that it answers.
    pub entry: Env,
    pub behaviour: Behaviour,
}

/// A memo whose entries may rest on an assumption about a recursive call that is still open.
pub struct Memo<K, V> {
    settled: FxHashMap<K, Rc<V>>,
    provisional: FxHashMap<K, Rc<V>>,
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

    fn confirm(&mut self) {
        self.settled.extend(self.provisional.drain());
    }
}

fn is_zero(env: &Env, cell: Var) -> Option<bool> {
    env.get(cell).and_then(Value::as_constant).map(|value| value == 0)
}

/// A call that stands for the deeper ones.
struct Recursion {
    kind: Kind,
    /// What the deeper calls get.
    assumed: Rc<Summary>,
    /// The states in which they were made.
    wanted: Option<Env>,
}

#[derive(Clone, Copy, Default)]
struct Usage {
    summaries: u32,
    steps: u64,
    /// How many calls of it are on the stack.
    running: u32,
}

/// What calls must have in common to share a summary that covers them all.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Kind {
    function: FunctionId,
    mode: Mode,
    clusters: ClusterSet,
    /// Whether each of some variables is zero.
    guards: SmallVec<[Option<bool>; 8]>,
    /// What the arguments point to.
    bases: SmallVec<[Base; 4]>,
}

pub struct Summaries {
    /// By the entry's state, mode and dirty clusters, and the clusters that can run.
    calls: Memo<(FunctionId, Env, Mode, [ClusterSet; 2]), Summary>,
    pub closures: Memo<(usize, Env), Closure>,
    /// Grows with each use of an assumption, so that a result can tell whether it rests on one.
    pub assumptions: u64,
    recursions: Vec<Recursion>,
    usage: Table<FunctionId, Usage>,
    /// The widened entry of merged calls, and how often it grew.
    merged: FxHashMap<Kind, (Env, u32)>,
    /// Where the last recursion of a function ended. Later ones start there once there are many.
    recursed: FxHashMap<Kind, (Env, Behaviour)>,
}

impl Summaries {
    pub fn new(unit: &Unit) -> Self {
        Self {
            calls: Memo::new(),
            closures: Memo::new(),
            assumptions: 0,
            recursions: Vec::new(),
            usage: unit.program.functions.map(|_| Usage::default()),
            merged: FxHashMap::default(),
            recursed: FxHashMap::default(),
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

impl Engine<'_> {
    pub fn summary(
        &mut self,
        function: FunctionId,
        mut entry: World,
        footprint: &Footprint,
    ) -> Rc<Summary> {
        let is_handler = self.survey.is_only_a_handler[function];
        let mut known = self.known(function, &entry, footprint);
        if known.is_none() && self.has_too_many(function) {
            entry = self.generalize(function, entry, footprint);
            known = self.known(function, &entry, footprint);
        }
        let statistics = &mut self.statistics;
        let (run, reused) = if is_handler {
            (&mut statistics.handlers_run, &mut statistics.handlers_reused)
        } else {
            (&mut statistics.calls_run, &mut statistics.calls_reused)
        };
        *if known.is_some() { reused } else { run } += 1;
        if let Some(summary) = known {
            return summary;
        }

        let (steps, assumptions) = (self.statistics.steps, self.summaries.assumptions);
        let activation = self.activations.push(Activation::new(function));
        let usage = &mut self.summaries.usage[function];
        (usage.summaries, usage.running) = (usage.summaries + 1, usage.running + 1);
        let summary = if usage.running > 1 {
            self.recurse(activation, &entry, footprint)
        } else {
            let behaviour =
                Interpreter::analyse(self, activation, entry.clone(), footprint.clusters);
            Rc::new(Summary { activation, entry: entry.env.clone(), behaviour })
        };
        let usage = &mut self.summaries.usage[function];
        (usage.steps, usage.running) =
            (usage.steps + self.statistics.steps - steps, usage.running - 1);
        let is_provisional = self.summaries.is_provisional(assumptions);
        self.summaries.calls.insert(
            (function, entry.env, entry.mode, [entry.dirty, footprint.clusters]),
            summary.clone(),
            is_provisional,
        );
        summary
    }

    /// A finished summary, or the assumption of a recursion that is under way.
    fn known(
        &mut self,
        function: FunctionId,
        entry: &World,
        footprint: &Footprint,
    ) -> Option<Rc<Summary>> {
        let guide = self.guide(function);
        let summaries = &mut self.summaries;
        if let Some(summary) = summaries.calls.get(
            &(function, entry.env.clone(), entry.mode, [entry.dirty, footprint.clusters]),
            &mut summaries.assumptions,
        ) {
            return Some(summary);
        }
        if !summaries.is_running(function) {
            return None;
        }
        let kind = self.kind(function, entry, footprint);
        let summaries = &mut self.summaries;
        let is_like = |open: &&mut Recursion| open.kind == kind;
        let recursion = summaries.recursions.iter_mut().find(is_like)?;
        recursion.wanted = Some(
            recursion
                .wanted
                .as_ref()
                .map_or_else(|| entry.env.clone(), |wanted| wanted.join(&entry.env, &guide)),
        );
        summaries.assumptions += 1;
        Some(recursion.assumed.clone())
    }

    /// A handler that starts by testing a busy flag is a different matter with the flag set, so the
    /// variables that such a handler, or the function itself, reads first of all keep calls apart.
    fn kind(&self, function: FunctionId, entry: &World, footprint: &Footprint) -> Kind {
        let guards = self
            .survey
            .outline(self.unit, function)
            .guards
            .iter()
            .chain(&self.busy_flags)
            .map(|&cell| is_zero(&entry.env, cell));
        Kind {
            function,
            mode: entry.mode,
            clusters: footprint.clusters,
            guards: guards.collect(),
            bases: SmallVec::new(),
        }
    }

    fn has_too_many(&self, function: FunctionId) -> bool {
        let Usage { summaries, steps, .. } = self.summaries.usage[function];
        self.is_exhausted()
            || self.statistics.steps >= FREE_STEPS
                && summaries >= MANY_SUMMARIES
                && steps >= MANY_STEPS
    }

    fn generalize(
        &mut self,
        function: FunctionId,
        mut entry: World,
        footprint: &Footprint,
    ) -> World {
        if !self.statistics.merged.contains(&function) {
            self.statistics.merged.push(function);
        }
        (0..super::vars::GHOSTS).for_each(|index| entry.env.remove(self.vars.ghost(index)));
        let mut kind = self.kind(function, &entry, footprint);
        if !self.is_exhausted() {
            kind.guards
                .extend(self.survey.cells.enables.iter().map(|&bit| is_zero(&entry.env, bit)));
            let parameters =
                (0..self.unit.program.functions[function].parameters.len() as u32).map(RegId);
            let arguments =
                parameters.filter_map(|parameter| entry.env.get(self.vars.register(parameter)));
            kind.bases.extend(
                arguments.flat_map(|argument| argument.addresses().iter().map(|(base, _)| *base)),
            );
        }
        let (guide, is_exhausted) = (self.guide(function), self.is_exhausted());
        let (general, round) =
            self.summaries.merged.entry(kind).or_insert_with(|| (entry.env.clone(), 0));
        if !entry.env.leq(general) {
            *general = Growth::in_round(*round, is_exhausted).grow(general, &entry.env, &guide);
            *round += 1;
        }
        World { env: general.closed().unwrap_or(entry.env), dirty: footprint.clusters, ..entry }
    }

    fn recurse(
        &mut self,
        activation: ActivationId,
        entry: &World,
        footprint: &Footprint,
    ) -> Rc<Summary> {
        let function = self.activations[activation].function;
        let guide = self.guide(function);
        let kind = self.kind(function, entry, footprint);
        let (mut general, mut assumed, mut round) = (entry.env.clone(), Behaviour::default(), 0);
        let is_frequent = self.summaries.usage[function].summaries > MANY_SUMMARIES
            && self.summaries.recursions.len() > 1;
        if let Some((env, behaviour)) =
            self.summaries.recursed.get(&kind).filter(|_| is_frequent || self.is_exhausted())
        {
            (general, assumed, round) =
                (Growth::Limits.grow(env, &general, &guide), behaviour.clone(), 1);
        }
        let summary = loop {
            let env = general.closed().unwrap_or_else(|| entry.env.clone());
            let behaviour = Behaviour { exits: world::closed(&assumed.exits), ..assumed.clone() };
            let guess = Rc::new(Summary { activation, entry: env.clone(), behaviour });
            self.summaries.recursions.push(Recursion {
                kind: kind.clone(),
                assumed: guess,
                wanted: None,
            });
            let start = World::new(env.clone(), entry.mode, footprint.clusters);
            let behaviour = Interpreter::analyse(self, activation, start, footprint.clusters);
            let wanted = self.summaries.recursions.pop().and_then(|recursion| recursion.wanted);
            let holds = |wanted: &Env| {
                wanted.leq(&general)
                    && world::covers(&assumed.exits, &behaviour.exits)
                    && assumed.effect.covers(&behaviour.effect)
                    && assumed.opens >= behaviour.opens
            };
            let Some(wanted) = wanted.filter(|wanted| !holds(wanted)) else {
                break Rc::new(Summary { activation, entry: env, behaviour });
            };
            let growth = Growth::in_round(round, self.is_exhausted());
            if !wanted.leq(&general) {
                general = growth.grow(&general, &wanted, &guide);
            }
            growth.grow_all(
                &mut assumed.exits,
                &world::merge(behaviour.exits, &[], &guide),
                &guide,
            );
            assumed.effect.add(&behaviour.effect);
            assumed.opens |= behaviour.opens;
            round += 1;
            self.summaries.calls.provisional.clear();
            self.summaries.closures.provisional.clear();
        };
        self.summaries.recursed.insert(kind, (general, assumed));
        if self.summaries.recursions.is_empty() {
            self.summaries.calls.confirm();
            self.summaries.closures.confirm();
        }
        summary
    }
}

impl<'a> Engine<'a> {
    fn guide(&self, function: FunctionId) -> Guide<'a> {
        Guide { survey: self.survey, vars: self.vars, function: Some(function) }
    }
}
