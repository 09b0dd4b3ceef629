//! Bounds the work on a large program by letting similar calls share a summary.
//!
//! There are two stages. First the entries of a function's calls are widened together. Later they
//! also start from the widest value that each global has had at any merged call, which saves each
//! function from finding that out in rounds of its own.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Engine;
use super::summaries::Usage;
use super::vars::{GHOSTS, Guide};
use super::world::{Growth, Mode, World};
use crate::analysis::survey::clusters::{ClusterSet, Footprint};
use crate::domain::{Base, Env, Value, Var};
use crate::ir::{FunctionId, RegId};

/// Until the whole analysis has taken this many steps, every different call gets its own summary.
const FREE_STEPS: u64 = 400_000;
/// Then similar calls of a function share one, once it has this many and they took so many steps.
pub const MANY_SUMMARIES: u32 = 16;
const MANY_STEPS: u64 = 60_000;
/// The second stage starts here, and takes in every function with that many summaries.
const FIRST_STAGE_STEPS: u64 = 1_200_000;

/// What calls must have in common to share a summary that covers them all.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Kind {
    function: FunctionId,
    mode: Mode,
    clusters: ClusterSet,
    is_probed: bool,
    /// Whether each of some variables is zero.
    guards: SmallVec<[Option<bool>; 8]>,
    /// What the arguments point to.
    bases: SmallVec<[Base; 4]>,
}

#[derive(Default)]
pub struct Merged {
    /// The widened entry of each kind of call, and how often it grew.
    entries: FxHashMap<(Kind, bool), (Env, u32)>,
    globals: Env,
}

fn is_zero(env: &Env, cell: Var) -> Option<bool> {
    env.get(cell).and_then(Value::as_constant).map(|value| value == 0)
}

impl Engine<'_> {
    /// A handler that starts by testing a busy flag is a different matter with the flag set, so the
    /// variables that such a handler, or the function itself, reads first of all keep calls apart.
    pub fn kind(&self, function: FunctionId, entry: &World, footprint: &Footprint) -> Kind {
        let guards = self.survey.outline(self.unit, function).guards.iter().chain(&self.busy_flags);
        let guards = guards.map(|&cell| is_zero(&entry.env, cell)).collect();
        Kind {
            function,
            mode: entry.mode,
            clusters: footprint.clusters,
            is_probed: self.vars.probe().is_in(&entry.env),
            guards,
            bases: SmallVec::new(),
        }
    }

    pub fn is_second_stage(&self) -> bool {
        self.statistics.steps >= FIRST_STAGE_STEPS
    }

    pub fn has_too_many(&self, Usage { summaries, steps, .. }: Usage) -> bool {
        let is_costly =
            self.is_second_stage() || self.statistics.steps >= FREE_STEPS && steps >= MANY_STEPS;
        self.is_exhausted() || summaries >= MANY_SUMMARIES && is_costly
    }

    /// An entry that covers this one and the earlier ones of its kind.
    pub fn generalize(
        &mut self,
        function: FunctionId,
        mut entry: World,
        footprint: &Footprint,
    ) -> World {
        if !self.statistics.merged.contains(&function) {
            self.statistics.merged.push(function);
        }
        (0..GHOSTS).for_each(|index| entry.env.remove(self.vars.ghost(index)));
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
        let globals =
            self.is_second_stage().then(|| self.take_globals(function, &mut entry.env, footprint));
        let (guide, is_exhausted) = (self.guide(function), self.is_exhausted());
        let (general, round) = self
            .summaries
            .merged
            .entries
            .entry((kind, globals.is_some()))
            .or_insert_with(|| (entry.env.clone(), 0));
        if !entry.env.leq(general) {
            *general = Growth::in_round(*round, is_exhausted).grow(general, &entry.env, &guide);
            *round += 1;
        }
        let own = general.closed().unwrap_or(entry.env);
        // The two have no variable in common.
        let env = globals.and_then(|globals| globals.meet(&own)).unwrap_or(own);
        World::new(env, entry.mode, footprint.clusters)
    }

    /// Takes the globals out of `env`, and returns the widest values that they have had.
    fn take_globals(&mut self, function: FunctionId, env: &mut Env, footprint: &Footprint) -> Env {
        let cells = &self.survey.cells;
        let mut globals = footprint.cells.clone();
        globals.difference_with(&cells.private);
        let guards = self
            .survey
            .outline(self.unit, function)
            .guards
            .iter()
            .chain(&self.busy_flags)
            .chain(&cells.enables);
        for guard in
            guards.map(|cell| cell.0 as usize).filter(|&cell| footprint.cells.contains(cell))
        {
            globals.remove(guard);
        }
        let mut now = env.restrict(&globals);
        now.drop_relations();
        env.remove_all(&globals);
        let widest = &mut self.summaries.merged.globals;
        if !now.leq(widest) {
            *widest = widest.widen(
                &now,
                &Guide { survey: self.survey, vars: self.vars, function: None },
                true,
            );
            widest.drop_relations();
        }
        widest.restrict(&globals)
    }
}
