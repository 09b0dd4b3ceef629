//! Traces, boiled down to what the search for gaps needs: accesses, calls, and the runs of handlers.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::origin::Origin;
use super::sequels::{Sequel, take_accesses};
use super::state::Engine;
use super::world::Worlds;
use crate::analysis::facts::{Access, ActivationId, EventKind, Run, Site, Trace, Window};
use crate::domain::VarSet;
use crate::ir::{Action, BlockId, FunctionId, Table};

/// After this many steps, the paths from an instruction are those of its whole call.
const SEQUEL_BUDGET: u64 = 1_000_000;

/// Runs of handlers, by their index in [`Routes::runs`].
pub type RunSet = VarSet;

/// An instruction, in all the worlds that reach it.
#[derive(Default)]
pub struct Stop {
    pub index: u32,
    /// Each with the runs right before it.
    pub accesses: Vec<(Rc<Access>, RunSet)>,
    /// It may access something else instead.
    pub may_miss: bool,
    pub callees: SmallVec<[ActivationId; 1]>,
    /// The runs before it and after it.
    pub runs: RunSet,
}

pub struct Leg {
    pub stops: Vec<Stop>,
    pub successors: SmallVec<[BlockId; 2]>,
    pub returns: bool,
}

pub type Legs = Rc<Table<BlockId, Option<Leg>>>;

/// The paths from an instruction to the end of its call.
pub struct Onward {
    /// Those of the instruction itself.
    pub accesses: Vec<Rc<Access>>,
    pub tail: Leg,
    pub legs: Legs,
}

pub struct Routes<'e, 'a> {
    pub engine: &'e mut Engine<'a>,
    pub runs: Vec<Run>,
    numbers: FxHashMap<Run, usize>,
    whole: FxHashMap<ActivationId, Legs>,
    onward: FxHashMap<Site, Rc<[Onward]>>,
    inputs: FxHashMap<ActivationId, Table<BlockId, Worlds>>,
    last_step: u64,
    /// That of the sequel which is being boiled down.
    origin: Option<Origin>,
}

impl<'e, 'a> Routes<'e, 'a> {
    pub fn new(engine: &'e mut Engine<'a>) -> Self {
        let last_step = (engine.statistics.steps + SEQUEL_BUDGET).min(engine.budget);
        let (runs, numbers, whole, onward, inputs) = Default::default();
        Self { engine, runs, numbers, whole, onward, inputs, last_step, origin: None }
    }

    pub fn whole(&mut self, activation: ActivationId) -> Legs {
        if let Some(known) = self.whole.get(&activation) {
            return known.clone();
        }
        let own = &self.engine.activations[activation];
        let (function, traces) = (own.function, own.blocks.clone());
        let legs = self.legs(function, &traces);
        self.whole.insert(activation, legs.clone());
        legs
    }

    pub fn onward(&mut self, site: Site) -> Rc<[Onward]> {
        if let Some(known) = self.onward.get(&site) {
            return known.clone();
        }
        let function = self.engine.activations[site.activation].function;
        let is_spent = self.engine.statistics.steps > self.last_step;
        if is_spent {
            self.engine.statistics.coarse_gaps.get_or_insert(function);
        }
        // A large function's calls are answered in rounds, which have ended.
        let onward: Rc<[Onward]> = if is_spent || self.engine.survey.is_large[function] {
            self.along_invariants(site, function).into_iter().collect()
        } else {
            let engine = &mut *self.engine;
            let inputs = self
                .inputs
                .entry(site.activation)
                .or_insert_with(|| engine.inputs(site.activation));
            let sequels = engine.sequels(site, inputs[site.block].clone());
            let onward = |Sequel { mut accesses, tail, blocks, origin }| {
                self.origin = origin;
                accesses.iter_mut().for_each(|access| self.engine.probe_slot(function, access));
                Onward {
                    accesses,
                    tail: self.leg(function, site.block, &tail),
                    legs: self.legs(function, &blocks),
                }
            };
            sequels.into_iter().map(onward).collect()
        };
        self.origin = None;
        self.onward.insert(site, onward.clone());
        onward
    }

    fn along_invariants(&mut self, site: Site, function: FunctionId) -> Option<Onward> {
        let mut tail = self.engine.activations[site.activation].blocks[site.block].clone()?;
        let accesses = take_accesses(&mut tail.events, site.index);
        Some(Onward {
            accesses,
            tail: self.leg(function, site.block, &tail),
            legs: self.whole(site.activation),
        })
    }

    fn legs(&mut self, function: FunctionId, traces: &Table<BlockId, Option<Trace>>) -> Legs {
        let legs =
            traces.iter().map(|(block, trace)| Some(self.leg(function, block, trace.as_ref()?)));
        Rc::new(legs.collect())
    }

    fn leg(&mut self, function: FunctionId, block: BlockId, trace: &Trace) -> Leg {
        let mut stops = Vec::new();
        for events in trace.events.chunk_by(|a, b| a.index == b.index) {
            let mut stop = Stop { index: events[0].index, ..Stop::default() };
            let is_own = !self.is_part_of_store(function, block, stop.index);
            for event in events {
                let runs = event.kind.window().map(|it| self.runs_in(it)).unwrap_or_default();
                stop.runs.union_with(&runs);
                match &event.kind {
                    EventKind::Access(access) if is_own => {
                        let mut access = access.clone();
                        self.engine.probe_slot(function, &mut access);
                        stop.accesses.push((access, runs));
                    }
                    EventKind::OtherAccess => stop.may_miss = true,
                    EventKind::Call(callee) => stop.callees.push(*callee),
                    _ => {}
                }
            }
            stops.push(stop);
        }
        Leg { stops, successors: trace.successors.clone(), returns: trace.returns }
    }

    /// Whether an instruction only loads the neighbours of a bit-field, for the store to put them back.
    pub fn is_part_of_store(&self, function: FunctionId, block: BlockId, index: u32) -> bool {
        let instructions = &self.engine.unit.body(function).blocks[block].instructions;
        let Some([load, store, ..]) = instructions.get(index as usize..) else { return false };
        matches!((&load.action, &store.action), (Action::Load { from, .. }, Action::Store { to, .. })
            if from == to && to.field.is_some())
    }

    fn runs_in(&mut self, window: &Window) -> RunSet {
        let filtered = self.origin.and_then(|origin| origin.filter(window, self.engine.vars));
        let window = filtered.as_ref().unwrap_or(window);
        self.engine.resolve(window);
        let number = |&run: &Run| {
            *self.numbers.entry(run).or_insert_with(|| {
                self.runs.push(run);
                self.runs.len() - 1
            })
        };
        window.runs().iter().map(number).collect()
    }
}
