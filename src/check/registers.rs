//! Where a function sets a register, and how it uses one.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::review::{Point, Review};
use crate::analysis::facts::Site;
use crate::ir::{Action, BlockId, Body, Exit, ExprId, Id, Op, RegId};

#[derive(Clone, Copy)]
pub enum Definition {
    Instruction(Point),
    Parameter(usize),
}

/// How a function uses a register.
#[derive(Clone, Copy, Default)]
pub struct Uses {
    pub is_tested: bool,
    pub is_switched_on: bool,
    /// It is computed with, stored, passed or returned.
    pub is_used: bool,
}

pub fn uses(body: &Body, register: RegId) -> Uses {
    fn visit(body: &Body, expr: ExprId, register: RegId, in_test: bool, uses: &mut Uses) {
        match body.exprs[expr].op {
            Op::Reg(found) if found == register => {
                *(if in_test { &mut uses.is_tested } else { &mut uses.is_used }) = true
            }
            op => op.operands().for_each(|operand| {
                visit(body, operand, register, in_test || matches!(op, Op::Compare(..)), uses)
            }),
        }
    }
    let mut uses = Uses::default();
    body.actions()
        .flat_map(Action::operands)
        .for_each(|operand| visit(body, operand, register, false, &mut uses));
    for exit in body.blocks.values().map(|block| &block.exit) {
        exit.operand().into_iter().for_each(|operand| {
            visit(body, operand, register, matches!(exit, Exit::Branch { .. }), &mut uses);
            uses.is_switched_on |=
                matches!(exit, Exit::Switch { .. }) && body.uncast(operand) == Op::Reg(register);
        });
    }
    uses
}

impl Review<'_> {
    /// The assignments of `register` that reach `point`.
    pub fn definitions(&self, point: Point, register: RegId) -> SmallVec<[Definition; 2]> {
        let (body, mut found) = (self.body(point), SmallVec::new());
        let (mut work, mut seen) = (vec![point.site], FxHashSet::default());
        while let Some(site) = work.pop() {
            let before = &body.blocks[site.block].instructions[..site.index as usize];
            if let Some(index) =
                before.iter().rposition(|instruction| instruction.action.result() == Some(register))
            {
                found.push(Definition::Instruction(Point {
                    site: Site { index: index as u32, ..site },
                    ..point
                }));
                continue;
            }
            if site.block == BlockId(0)
                && register.index()
                    < self.facts.unit.program.functions[self.facts.function(site)].parameters.len()
            {
                found.push(Definition::Parameter(register.index()));
            }
            let earlier = self
                .graph
                .predecessors(site.activation, site.block)
                .filter(|&block| seen.insert(block));
            work.extend(earlier.map(|block| self.end_of(point, block).site));
        }
        found
    }

    /// The argument that a call passes for a parameter.
    pub fn argument(&self, call: Point, index: usize) -> Option<ExprId> {
        match &self.facts.instruction(call.site).action {
            Action::Call { arguments, .. } => arguments.get(index).copied(),
            _ => None,
        }
    }
}
