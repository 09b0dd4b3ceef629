//! Finds the loads of a read-until-stable loop: their value is used only after it compared equal to
//! another read of the same object. Two reads in a row agree only on an untorn value, provided that
//! no counter laps between them.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::effects::Position;
use crate::ir::{Action, BlockId, Body, Comparison, Exit, ExprId, Op, RegId, Table};

/// For each register, the loads whose unconfirmed value it may hold. `None` stands for any other value.
type Unconfirmed = BTreeMap<RegId, BTreeSet<Option<Position>>>;

pub fn stable_loads(body: &Body, blocks: &[BlockId]) -> FxHashSet<Position> {
    let mut search = Search {
        body,
        candidates: candidates(body),
        exposed: FxHashSet::default(),
        compared: FxHashSet::default(),
    };
    if search.candidates.is_empty() {
        return search.candidates;
    }
    let mut at_entry: Table<BlockId, Option<Unconfirmed>> = body.blocks.map(|_| None);
    at_entry[BlockId(0)] = Some(Unconfirmed::new());
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &block in blocks {
            let Some(state) = at_entry[block].clone() else { continue };
            for (successor, state) in search.block(block, state) {
                let joined = at_entry[successor]
                    .as_ref()
                    .map_or_else(|| state.clone(), |known| join(known, &state));
                changed |= at_entry[successor].replace(joined.clone()) != Some(joined);
            }
        }
    }
    search.compared.difference(&search.exposed).copied().collect()
}

fn join(a: &Unconfirmed, b: &Unconfirmed) -> Unconfirmed {
    let other = BTreeSet::from([None]);
    let both =
        |register: &RegId| a.get(register).unwrap_or(&other) | b.get(register).unwrap_or(&other);
    a.keys().chain(b.keys()).map(|register| (*register, both(register))).collect()
}

/// The volatile loads, if the body tests two registers for equality.
fn candidates(body: &Body) -> FxHashSet<Position> {
    let compares = |exit: &Exit| matches!(exit, Exit::Branch { condition, .. } if equality(body, *condition).is_some());
    if !body.blocks.values().any(|block| compares(&block.exit)) {
        return FxHashSet::default();
    }
    let loads = body.blocks.iter().flat_map(|(id, block)| {
        block.instructions.iter().enumerate().filter_map(move |(index, instruction)| {
            match instruction.action {
                Action::Load { from, .. } if from.volatile => Some((id, index)),
                _ => None,
            }
        })
    });
    loads.collect()
}

/// A register, perhaps converted without loss.
fn whole_register(body: &Body, expr: ExprId) -> Option<RegId> {
    match body.exprs[expr].op {
        Op::Reg(register) => Some(register),
        Op::Cast(operand) if body.exprs[operand].ty.bits <= body.exprs[expr].ty.bits => {
            whole_register(body, operand)
        }
        _ => None,
    }
}

/// The registers that a condition compares, and whether it holds when they are equal.
fn equality(body: &Body, condition: ExprId) -> Option<(RegId, RegId, bool)> {
    let Op::Compare(comparison @ (Comparison::Eq | Comparison::Ne), left, right) =
        body.uncast(condition)
    else {
        return None;
    };
    Some((whole_register(body, left)?, whole_register(body, right)?, comparison == Comparison::Eq))
}

struct Search<'a> {
    body: &'a Body,
    candidates: FxHashSet<Position>,
    exposed: FxHashSet<Position>,
    compared: FxHashSet<Position>,
}

impl Search<'_> {
    fn expose(&mut self, state: &Unconfirmed, expr: ExprId) {
        self.body.for_each_register(expr, &mut |register| {
            self.exposed.extend(state.get(&register).into_iter().flatten().flatten())
        });
    }

    fn address(&self, (block, index): Position) -> Option<ExprId> {
        Some(self.body.blocks[block].instructions[index].action.place_read()?.address)
    }

    fn block(&mut self, id: BlockId, mut state: Unconfirmed) -> Vec<(BlockId, Unconfirmed)> {
        let block = &self.body.blocks[id];
        for (index, action) in
            block.instructions.iter().map(|instruction| &instruction.action).enumerate()
        {
            let mut held =
                self.candidates.contains(&(id, index)).then(|| BTreeSet::from([Some((id, index))]));
            match *action {
                Action::Assign { value, .. }
                    if let Some(from) = whole_register(self.body, value) =>
                {
                    held = state.get(&from).cloned()
                }
                _ => action.operands().into_iter().for_each(|operand| self.expose(&state, operand)),
            }
            if let Some(result) = action.result() {
                state.remove(&result);
                state.extend(held.map(|held| (result, held)));
            }
        }
        if let Exit::Branch { condition, then, otherwise } = block.exit
            && let Some((left, right, if_equal)) = equality(self.body, condition)
            && let Some(loads) = self.reads_of_one_object(&state, left, right)
        {
            self.compared.extend(loads);
            let mut confirmed = state.clone();
            confirmed.retain(|register, _| ![left, right].contains(register));
            let (equal, unequal) = if if_equal { (then, otherwise) } else { (otherwise, then) };
            return vec![(equal, confirmed), (unequal, state)];
        }
        block.exit.operand().into_iter().for_each(|operand| self.expose(&state, operand));
        block.exit.successors().into_iter().map(|successor| (successor, state.clone())).collect()
    }

    /// The loads behind two registers, if both can hold nothing but reads of one address.
    fn reads_of_one_object(
        &self,
        state: &Unconfirmed,
        left: RegId,
        right: RegId,
    ) -> Option<Vec<Position>> {
        let loads: Vec<Position> =
            state.get(&left)?.iter().chain(state.get(&right)?).copied().collect::<Option<_>>()?;
        let first = self.address(*loads.first()?)?;
        let is_same = |&load: &Position| {
            self.address(load).is_some_and(|address| self.body.same(first, address))
        };
        (left != right && loads.iter().all(is_same)).then_some(loads)
    }
}
