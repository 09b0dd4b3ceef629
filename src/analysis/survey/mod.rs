//! The flow-insensitive pre-analysis (paper, §4.1): what every function may touch, and the static
//! facts about each body that guide the fixed point.

pub mod cells;
pub mod clusters;
pub mod effects;
mod flags;
pub mod hints;
pub mod initial;
mod liveness;
pub mod outline;
pub mod points_to;
pub mod region;
mod stable;
pub mod well_formed;
pub mod wto;

use std::cell::OnceCell;

use super::prepare::Unit;
use crate::ir::{FunctionId, Table};
use crate::target::Target;
use cells::Cells;
use clusters::Clusters;
use effects::Effects;
use hints::HintTable;
use outline::Outline;
use points_to::PointsTo;

pub struct Survey {
    pub points_to: PointsTo,
    pub cells: Cells,
    pub effects: Effects,
    pub clusters: Clusters,
    pub hints: HintTable,
    outlines: Table<FunctionId, OnceCell<Outline>>,
}

impl Survey {
    pub fn new(unit: &Unit, target: &dyn Target) -> Self {
        let points_to = PointsTo::solve(unit);
        let calls = effects::CallGraph::new(unit, &points_to);
        let mut cells = Cells::new(unit, target, &points_to, &calls);
        let hints = HintTable::new(unit, &points_to, &cells);
        let effects = Effects::new(unit, &points_to, &cells, &calls, &hints);
        cells.classify(&effects.read_anywhere, &effects.written_anywhere);
        let clusters = Clusters::new(unit, &cells, &effects, &calls, &points_to);
        Self {
            points_to,
            cells,
            effects,
            clusters,
            hints,
            outlines: unit.program.functions.map(|_| OnceCell::new()),
        }
    }

    pub fn outline(&self, unit: &Unit, function: FunctionId) -> &Outline {
        self.outlines[function].get_or_init(|| Outline::new(unit, self, function))
    }
}
