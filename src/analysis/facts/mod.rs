//! What the analysis found out, from its final invariants alone.
//!
//! Each analysed call of a function is an [`Activation`]: the blocks that it reached, with what
//! happened in them. Wherever handlers could run, a [`Window`] leads to their activations from
//! that very state.

mod access;
mod activation;
mod links;
mod places;
mod window;

use std::cell::RefCell;
use std::rc::Rc;

pub use access::{Access, Bounds, Change, Slot, Verdict};
pub use activation::{Activation, Activations, Event, EventKind, Touch, Trace};
pub use links::{Gap, Links};
pub use places::{ActivationId, Context, Point, Site, Visit, VisitId};
use rustc_hash::FxHashMap;
pub use window::{Gate, Run, Window};

use super::prepare::Unit;
use super::survey::Survey;
use super::survey::effects::{Effect, Position};
use super::survey::fences::{changes_flag, is_fenced};
use super::vars::Vars;
use crate::domain::Var;
use crate::ir::{FunctionId, Instruction, ObjectId, RegId, SpanId, Table};

pub struct Facts<'a> {
    pub unit: &'a Unit,
    pub survey: &'a Survey,
    pub activations: Activations,
    /// The activations that the final invariants lead to. Callers come first.
    pub visits: Table<VisitId, Visit>,
    /// Empty unless the settings ask for them.
    pub gaps: Vec<Gap>,
    pub statistics: Statistics,
    pub settings: super::Settings,
    pub(super) effects: RefCell<FxHashMap<(FunctionId, Position), Rc<Effect>>>,
}

#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub steps: u64,
    /// Without those of its calls.
    pub steps_in: Table<FunctionId, u64>,
    /// Of the analysis of large functions.
    pub rounds: u32,
    pub calls_run: u64,
    pub calls_reused: u64,
    pub handlers_run: u64,
    pub handlers_reused: u64,
    pub largest_octagon: usize,
    /// The functions whose calls were merged because they had too many different ones.
    pub merged: Vec<FunctionId>,
    /// The function in which the budget for the whole program ran out.
    pub exhausted: Option<FunctionId>,
    /// The function in which the budget for telling apart the paths of gaps ran out.
    pub coarse_gaps: Option<FunctionId>,
    /// The handler inside which the search for nested runs ran out of budget.
    pub unsearched_nesting: Option<FunctionId>,
}

impl Facts<'_> {
    pub fn function(&self, site: Site) -> FunctionId {
        self.activations[site.activation].function
    }

    pub fn instruction(&self, site: Site) -> &Instruction {
        &self.unit.body(self.function(site)).blocks[site.block].instructions[site.index as usize]
    }

    /// The span of an instruction or, just past the last one, of the block's exit.
    pub fn span(&self, site: Site) -> SpanId {
        let block = &self.unit.body(self.function(site)).blocks[site.block];
        block
            .instructions
            .get(site.index as usize)
            .map_or(block.exit_span, |instruction| instruction.span)
    }

    /// What the instruction may do in any context, calls included.
    pub fn effect(&self, site: Site) -> Rc<Effect> {
        let (function, position) = (self.function(site), (site.block, site.index as usize));
        let mut effects = self.effects.borrow_mut();
        effects
            .entry((function, position))
            .or_insert_with(|| Rc::new(self.survey.effect(self.unit, function, position)))
            .clone()
    }

    /// A register's name in a state.
    pub fn register(&self, register: RegId) -> Var {
        Vars::after(self.survey.cells.len()).register(register)
    }

    /// Whether the instruction switches interrupts, and counts as a barrier too.
    pub fn is_fenced_change(&self, site: Site) -> bool {
        let body = self.unit.body(self.function(site));
        let instructions = &body.blocks[site.block].instructions;
        let changes_flag = changes_flag(
            self.unit,
            &self.survey.cells,
            body,
            &instructions[site.index as usize].action,
        );
        changes_flag && is_fenced(instructions, site.index as usize)
    }

    pub fn events_of(&self, activation: ActivationId) -> impl Iterator<Item = (Site, &EventKind)> {
        self.activations[activation].events(activation)
    }

    /// Every event of every visit.
    pub fn events(&self) -> impl Iterator<Item = (VisitId, Site, &EventKind)> {
        self.visits.iter().flat_map(|(id, visit)| {
            self.events_of(visit.activation).map(move |(site, kind)| (id, site, kind))
        })
    }

    pub fn call_tree(&self, activation: ActivationId) -> Vec<(ActivationId, Option<Site>)> {
        self.activations.call_tree(activation)
    }

    pub fn touches(&self, activation: ActivationId) -> &[Touch] {
        self.activations.touches(activation)
    }

    pub fn touches_of(&self, activation: ActivationId, object: ObjectId) -> &[Touch] {
        self.activations.touches_of(activation, object)
    }
}
