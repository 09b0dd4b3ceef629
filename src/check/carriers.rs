//! Where shared data may flow at all, which prunes the search for a value's origins.

use rustc_hash::FxHashSet;

use crate::analysis::facts::{EventKind, Facts};
use crate::analysis::survey::effects::{Scope, insert};
use crate::domain::{Var, VarSet};
use crate::ir::{Action, Body, Exit, ExprId, FunctionId, Id, Place, RegId, Table};

/// A value is followed through an access that may reach at most this many cells.
const MOST_CELLS: usize = 16;

/// The registers of each function, and the cells, that some shared read may flow into.
pub struct Carriers {
    pub registers: Table<FunctionId, FxHashSet<RegId>>,
    pub cells: VarSet,
}

impl Carriers {
    pub fn new(facts: &Facts) -> Self {
        let (unit, points_to) = (facts.unit, &facts.survey.points_to);
        let mut this = Self {
            registers: unit.program.functions.map(|_| FxHashSet::default()),
            cells: VarSet::new(),
        };
        let survey = facts.survey;
        let cells = |function, action: &Action, place: &Place| {
            let scope = Scope { unit, points_to, cells: &survey.cells, function };
            Some(scope.reached(action, place))
                .filter(|cells| cells.len() <= MOST_CELLS)
                .unwrap_or_default()
        };
        for (_, site, kind) in facts.events() {
            if matches!(kind, EventKind::Access(access) if !access.is_write && access.rivals != 0) {
                this.registers[facts.function(site)]
                    .extend(facts.instruction(site).action.result());
            }
        }
        let mut returns = unit.program.functions.map(|_| false);
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for &function in &points_to.reachable {
                let body = unit.body(function);
                for action in body.actions() {
                    match *action {
                        Action::Assign { to, value } if this.count(function, body, value) > 0 => {
                            grew |= this.registers[function].insert(to)
                        }
                        Action::Load { to, ref from }
                            if !this.registers[function].contains(&to) =>
                        {
                            let is_carried = this.count(function, body, from.address) > 0
                                || cells(function, action, from)
                                    .iter()
                                    .any(|cell| this.cells.contains(cell.0 as usize));
                            grew |= is_carried && this.registers[function].insert(to);
                        }
                        Action::Store { ref to, value }
                            if this.count(function, body, value) > 0 =>
                        {
                            grew |= this.mark(&cells(function, action, to))
                        }
                        Action::Copy { ref to, .. } => {
                            grew |= this.mark(&cells(function, action, to))
                        }
                        Action::Call { to, callee, ref arguments } => {
                            for callee in points_to.callees(unit, function, callee) {
                                grew |= to.is_some_and(|to| {
                                    returns[callee] && this.registers[function].insert(to)
                                });
                                let parameters = arguments
                                    .iter()
                                    .take(unit.program.functions[callee].parameters.len())
                                    .enumerate();
                                for (index, &argument) in parameters {
                                    grew |= this.count(function, body, argument) > 0
                                        && this.registers[callee].insert(RegId::new(index));
                                }
                            }
                        }
                        _ => {}
                    }
                }
                let carries = |exit: &Exit| matches!(*exit, Exit::Return(Some(value)) if this.count(function, body, value) > 0);
                grew |= body.blocks.values().any(|block| carries(&block.exit))
                    && !std::mem::replace(&mut returns[function], true);
            }
        }
        this
    }

    fn mark(&mut self, cells: &[Var]) -> bool {
        let is_new = cells.iter().any(|cell| !self.cells.contains(cell.0 as usize));
        insert(&mut self.cells, cells.iter().copied());
        is_new
    }

    /// How many operands of `expr` may come from a shared read.
    pub fn count(&self, function: FunctionId, body: &Body, expr: ExprId) -> usize {
        let mut count = 0;
        body.for_each_register(expr, &mut |register| {
            count += usize::from(self.registers[function].contains(&register))
        });
        count
    }
}
