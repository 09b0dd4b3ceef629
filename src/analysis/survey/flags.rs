//! Finds the registers that record which way control went, such as the result of `is_empty()`.
//!
//! States that differ in such a flag are kept apart until it dies, so that a later test of it
//! recovers what was known when it was set.

use fixedbitset::FixedBitSet;

use super::liveness::Liveness;
use crate::ir::{Action, BinaryOp, Body, Exit, ExprId, Id, Op, RegId};

/// A flag that lives on through more blocks than this would multiply too much work.
const LONGEST_LIFE: usize = 16;

pub fn find(body: &Body, liveness: &Liveness) -> FixedBitSet {
    let registers = body.registers.len();
    let [mut decided, mut counted, mut tested] =
        [(); 3].map(|()| FixedBitSet::with_capacity(registers));
    let mut copies = Vec::new();
    for action in body.actions() {
        match *action {
            Action::Call { to: Some(to), .. } => decided.insert(to.index()),
            Action::Load { to, from }
                if !from.volatile && !matches!(body.exprs[from.address].op, Op::Object(_)) =>
            {
                decided.insert(to.index())
            }
            Action::Assign { to, value } => match body.uncast(value) {
                Op::Const(_) | Op::Compare(..) => decided.insert(to.index()),
                Op::Reg(from) => copies.push((from, to)),
                _ => body.for_each_register(value, &mut |from| {
                    if from == to {
                        counted.insert(to.index());
                    }
                }),
            },
            _ => {}
        }
    }
    let assigned = body.actions().filter_map(|action| match *action {
        Action::Assign { value, .. } if matches!(body.uncast(value), Op::Compare(..)) => {
            Some(value)
        }
        _ => None,
    });
    let exits = body.blocks.values().filter(|block| !matches!(block.exit, Exit::Switch { .. }));
    for condition in exits.filter_map(|block| block.exit.operand()).chain(assigned) {
        tested.extend(subject(body, condition).map(Id::index));
    }
    for &(from, to) in &copies {
        decided.set(to.index(), decided[to.index()] || decided[from.index()]);
    }
    for &(from, to) in copies.iter().rev() {
        tested.set(from.index(), tested[from.index()] || tested[to.index()]);
    }
    let mut life = vec![0; registers];
    liveness.at_entry.values().flat_map(FixedBitSet::ones).for_each(|register| life[register] += 1);
    decided
        .intersection(&tested)
        .filter(|&register| !counted[register] && life[register] <= LONGEST_LIFE)
        .collect()
}

/// The register that a condition compares with a constant.
fn subject(body: &Body, condition: ExprId) -> Option<RegId> {
    match body.uncast(condition) {
        Op::Reg(register) => Some(register),
        Op::Compare(_, left, right) | Op::Binary(BinaryOp::And | BinaryOp::Xor, left, right) => {
            match (body.constant(left), body.constant(right)) {
                (_, Some(_)) => subject(body, left),
                (Some(_), _) => subject(body, right),
                _ => None,
            }
        }
        _ => None,
    }
}
