//! The flow-insensitive pre-analysis (paper, §4.1): what every function may touch, and the static
//! facts about each body that guide the fixed point.

mod calls;
pub mod cells;
pub mod clusters;
mod cursors;
pub mod effects;
pub mod fences;
mod flags;
pub mod hints;
pub mod initial;
mod liveness;
pub mod outline;
mod outlining;
pub mod pointees;
pub mod points_to;
mod roles;
mod stable;
mod switches;
pub mod well_formed;
pub mod wto;

use std::cell::OnceCell;

use cells::Cells;
use clusters::Clusters;
use effects::Effects;
use hints::HintTable;
use outline::Outline;
use points_to::PointsTo;

use super::prepare::Unit;
use crate::domain::Var;
use crate::ir::{FunctionId, Table};
use crate::target::Target;

pub struct Survey {
    pub points_to: PointsTo,
    pub cells: Cells,
    pub effects: Effects,
    pub clusters: Clusters,
    pub hints: HintTable,
    /// The functions that only the hardware starts.
    pub is_only_a_handler: Table<FunctionId, bool>,
    /// The functions that cost too much to analyse each of their calls. No handler calls one.
    pub is_large: Table<FunctionId, bool>,
    /// The flags that handlers test and other code sets.
    pub switches: Vec<Var>,
    outlines: Table<FunctionId, OnceCell<Outline>>,
}

impl Survey {
    pub fn new(unit: &Unit, target: &dyn Target) -> Self {
        let points_to = PointsTo::solve(unit);
        let calls = calls::CallGraph::new(unit, &points_to);
        let mut cells = Cells::new(unit, target, &points_to, &calls);
        let mut hints = HintTable::new(unit, &points_to, &cells);
        let effects = Effects::new(unit, &points_to, &cells, &calls, &|cell| hints.is_index(cell));
        cells.classify(&effects.read_anywhere, &effects.written_anywhere);
        let clusters = Clusters::new(unit, &cells, &effects, &calls, &points_to);
        hints.find_cursors(&cells, &clusters);
        for (bit, tested) in switches::handed_on(unit, &points_to, &cells, (&calls, &effects)) {
            hints.add_switch(bit, tested);
        }
        let mut is_only_a_handler = unit.program.functions.map(|_| false);
        unit.handlers.values().for_each(|handler| is_only_a_handler[handler.function] = true);
        calls.callees.values().flatten().for_each(|&callee| is_only_a_handler[callee] = false);
        Self {
            switches: switches::find(unit, &points_to, &cells, &calls),
            is_large: calls.large_functions(unit, &points_to),
            is_only_a_handler,
            points_to,
            cells,
            effects,
            clusters,
            hints,
            outlines: unit.program.functions.map(|_| OnceCell::new()),
        }
    }

    /// What one instruction may do, calls included.
    pub fn effect(
        &self,
        unit: &Unit,
        function: FunctionId,
        position: effects::Position,
    ) -> effects::Effect {
        self.effects.of(
            effects::Scope { unit, points_to: &self.points_to, cells: &self.cells, function },
            position,
        )
    }
}
