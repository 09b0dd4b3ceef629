//! The flow- and context-sensitive fixed point (paper, §4).
//!
//! [`Engine`] owns what outlives a call, and an [`Interpreter`](interpreter::Interpreter) analyses one
//! call of one function. Most files add the methods for one job to these two.

mod access;
mod block_copy;
mod calls;
mod collect;
mod eval;
mod exits;
mod flow;
mod gaps;
mod guide;
mod instances;
mod interleave;
mod interpreter;
mod kind;
mod localize;
mod locate;
mod location;
mod memo;
mod memory;
mod merging;
mod nested;
mod order;
mod origin;
mod outcome;
mod priority;
mod probe;
mod probe_vars;
mod refine;
mod registers;
mod rounds;
mod routes;
mod sequels;
mod sorting;
mod state;
mod summaries;
mod terminator;
mod watch;
mod world;
mod wrapping;

use eval::Evaluator;
use guide::Guide;
use instances::Rounds;
use kind::Signatures;
use memo::Summaries;
use rustc_hash::FxHashMap;
use state::{Engine, MOST_BUDGETS, STEP_BUDGET, STEPS_PER_INSTRUCTION};
use world::{Mode, World};

use super::Settings;
use super::facts::{Facts, Statistics};
use super::prepare::Unit;
use super::survey::Survey;
use super::survey::clusters::Footprint;
use super::vars::Vars;
use crate::domain::{Env, VarSet};
use crate::ir::{FunctionId, Storage, Table};

/// Fails with the function in which the budget ran out, if even the coarse analysis takes too long.
pub fn run<'a>(
    unit: &'a Unit,
    survey: &'a Survey,
    settings: Settings,
) -> Result<Facts<'a>, FunctionId> {
    let cells = &survey.cells;
    let all: VarSet = (0..cells.len()).collect();
    let everything = [0, survey.clusters.all].map(|clusters| Footprint {
        cells: all.clone(),
        writes: all.clone(),
        clusters,
    });
    let mut engine = Engine::new(unit, survey, settings, &everything);
    let mut env = Env::default();
    let is_local =
        |cell| matches!(unit.program.objects[cells[cell].region.object].storage, Storage::Local(_));
    for cell in cells.tracked().filter(|&cell| !is_local(cell)) {
        env.set(cell, cells.initial(&unit.program, cell).clone());
    }
    let mode = Mode { is_fresh: !unit.is_library, ..Mode::OFF };
    let root = engine.solve(World::new(env, mode, survey.clusters.all), &everything[1]);
    // Only the memo ends the descent into handlers that interrupt each other.
    engine.settings.memoize = true;
    let visits = engine.collect(root);
    let gaps = if settings.finds_gaps { gaps::find(&mut engine, &visits) } else { Vec::new() };
    match engine.statistics.exhausted.filter(|_| engine.has_given_up()) {
        Some(function) => Err(function),
        None => Ok(Facts {
            unit,
            survey,
            activations: engine.activations,
            visits,
            gaps,
            statistics: engine.statistics,
            settings,
            effects: Default::default(),
        }),
    }
}

impl<'a> Engine<'a> {
    fn new(
        unit: &'a Unit,
        survey: &'a Survey,
        settings: Settings,
        everything: &'a [Footprint; 2],
    ) -> Self {
        let cells = &survey.cells;
        let functions = unit.handlers.values().map(|handler| handler.function);
        let nesting = functions.filter(|&function| {
            survey.effects.direct[function].writes.contains(cells.flag_cell.0 as usize)
        });
        let bodies = survey.points_to.reachable.iter().map(|&function| unit.body(function));
        let instructions = bodies.flat_map(|body| body.actions()).count();
        Self {
            unit,
            survey,
            settings,
            vars: Vars::after(cells.len()),
            everything,
            activations: Table::default(),
            beginnings: FxHashMap::default(),
            is_thorough: false,
            nested_steps: 0,
            own_effects: FxHashMap::default(),
            enable_bits: unit.handlers.map(|handler| cells.enable_bits_for(&handler.vector)),
            conditions: unit.handlers.map(|handler| cells.conditions_of(&handler.vector)),
            opens: unit.program.functions.map(|_| false),
            busy_flags: nesting
                .flat_map(|function| survey.outline(unit, function).guards.iter().copied())
                .collect(),
            phase: 0,
            summaries: Summaries::new(unit),
            rounds: Rounds::default(),
            signatures: Signatures::new(survey),
            tables: FxHashMap::default(),
            budget: STEP_BUDGET + STEPS_PER_INSTRUCTION * instructions as u64,
            statistics: Statistics {
                steps_in: unit.program.functions.map(|_| 0),
                ..Statistics::default()
            },
        }
    }

    pub fn guide(&self, function: FunctionId) -> Guide<'a> {
        Guide { survey: self.survey, vars: self.vars, function: Some(function) }
    }

    pub fn evaluator(&self, function: FunctionId) -> Evaluator<'a> {
        let (body, guide) = (self.unit.body(function), self.guide(function));
        Evaluator { body, vars: self.vars, guide, is_thorough: self.is_thorough }
    }

    fn is_exhausted(&self) -> bool {
        self.statistics.exhausted.is_some()
    }

    /// A budget that merges calls relies on the memo, so it overrides the setting.
    fn memoizes(&self) -> bool {
        self.settings.memoize || !self.statistics.merged.is_empty()
    }

    /// From then on no block runs, so that every fixed point ends at once.
    fn has_given_up(&self) -> bool {
        self.statistics.steps > MOST_BUDGETS * self.budget
    }

    fn spend(&mut self, steps: usize, function: FunctionId) {
        self.statistics.steps += steps as u64;
        self.statistics.steps_in[function] += steps as u64;
        if self.statistics.steps > self.budget {
            self.statistics.exhausted.get_or_insert(function);
        }
    }
}
