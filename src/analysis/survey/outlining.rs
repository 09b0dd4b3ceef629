//! Works out the [`Outline`] of a function, when it is first asked for.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::Content;
use super::effects::{Effect, positions};
use super::liveness::Liveness;
use super::outline::{LooseStep, Outline, Partner};
use super::well_formed::{self, Pair};
use super::wto::{self, Element};
use super::{Survey, flags, stable};
use crate::analysis::prepare::Unit;
use crate::analysis::region::access_bytes;
use crate::domain::Var;
use crate::ir::{Action, BlockId, Body, Exit, ExprId, FunctionId, Op, StepId};

impl Survey {
    pub fn outline(&self, unit: &Unit, function: FunctionId) -> &Outline {
        self.outlines[function].get_or_init(|| Outline::new(unit, self, function))
    }
}

impl Outline {
    fn new(unit: &Unit, survey: &Survey, function: FunctionId) -> Self {
        let body = unit.body(function);
        let successors = body.blocks.map(|block| block.exit.successors());
        let order = wto::order(&successors, [BlockId(0)]);
        let mut blocks = Vec::new();
        order.iter().for_each(|element| element.for_each(&mut |block| blocks.push(block)));
        let liveness = Liveness::new(body, &blocks, &successors);

        let mut steps = steps(unit, survey, function, &blocks);
        let pairs = well_formed::pairs(body, &|step| steps.contains_key(&step));
        pairs.iter().for_each(|pair| relate(survey, body, &mut steps, pair));
        steps.retain(|_, step| step.is_ill_formed || !step.partners.is_empty());
        Self {
            predecessors: body.predecessors(),
            guards: guards(unit, survey, function),
            flags: flags::find(body, &liveness),
            addresses: super::roles::addresses(body),
            dividing: super::roles::dividing_loops(body, &order),
            configuring: configuring_loops(unit, survey, function, &order),
            stable_loads: stable::stable_loads(body, &blocks),
            order,
            liveness,
            pairs,
            loose_steps: steps,
        }
    }
}

fn configuring_loops(
    unit: &Unit,
    survey: &Survey,
    function: FunctionId,
    elements: &[Element<BlockId>],
) -> Vec<BlockId> {
    let body = unit.body(function);
    let sets_priority = |effect: &Effect| {
        let mut cells =
            unit.handlers.values().map(|it| survey.cells.priority_cell(it.vector.priority));
        cells.any(|cell| cell.is_some_and(|cell| effect.writes.contains(cell.0 as usize)))
    };
    let mut heads = Vec::new();
    for element in elements.iter().filter(|_| sets_priority(&survey.effects.total[function])) {
        let Element::Loop(head, inner) = element else { continue };
        let mut blocks = Vec::new();
        element.for_each(&mut |block| blocks.push(block));
        let mut targets = blocks.iter().flat_map(|&block| body.blocks[block].exit.successors());
        let mut steps = positions(body).filter(|(block, _)| blocks.contains(block));
        if blocks.len() > inner.len() + 1 {
            heads.extend(configuring_loops(unit, survey, function, inner));
        } else if targets.any(|target| !blocks.contains(&target))
            && steps.any(|position| sets_priority(&survey.effect(unit, function, position)))
        {
            heads.push(*head);
        }
    }
    heads
}

pub fn guards(unit: &Unit, survey: &Survey, function: FunctionId) -> Vec<Var> {
    let body = unit.body(function);
    let next = |&block: &BlockId| {
        if let Exit::Goto(next) = body.blocks[block].exit { Some(next) } else { None }
    };
    let blocks = std::iter::successors(Some(BlockId(0)), next).take(3);
    let positions = blocks.flat_map(|block| {
        (0..body.blocks[block].instructions.len()).map(move |index| (block, index))
    });
    let loads = positions.filter(|&(block, index)| {
        matches!(body.blocks[block].instructions[index].action, Action::Load { .. })
    });
    let cells = loads.flat_map(|position| {
        survey.effect(unit, function, position).reads.into_ones().map(|cell| Var(cell as u32))
    });
    cells
        .filter(|&cell| {
            survey.cells[cell].content == Content::Tracked
                && survey.clusters.rivals(cell, false) != 0
        })
        .take(2)
        .collect()
}

fn steps(
    unit: &Unit,
    survey: &Survey,
    function: FunctionId,
    blocks: &[BlockId],
) -> FxHashMap<StepId, LooseStep> {
    let body = unit.body(function);
    let mut wanted = FxHashSet::default();
    well_formed::pairs(body, &|_| true)
        .iter()
        .for_each(|pair| wanted.extend([pair.first, pair.second]));
    let mut steps: FxHashMap<StepId, LooseStep> = FxHashMap::default();
    for &block in blocks {
        for (index, instruction) in body.blocks[block].instructions.iter().enumerate() {
            let Some(id) = instruction.step.filter(|step| wanted.contains(step)) else { continue };
            let action = &instruction.action;
            let step = steps.entry(id).or_default();
            let effect = survey.effect(unit, function, (block, index));
            step.positions.push((block, index));
            step.rivals |= survey.clusters.rivals_of(&effect);
            step.effect.add(&effect);
            step.may_compete |= (matches!(action, Action::Call { .. })
                || action.extent().is_some())
                && step.rivals != 0
                || action
                    .place_read()
                    .into_iter()
                    .chain(action.place_written())
                    .any(|place| place.volatile);
        }
    }
    steps
}

fn relate(survey: &Survey, body: &Body, steps: &mut FxHashMap<StepId, LooseStep>, pair: &Pair) {
    let [Some(first), Some(second)] = (if pair.first == pair.second {
        return;
    } else {
        steps.get_disjoint_mut([&pair.first, &pair.second])
    }) else {
        return;
    };
    let competes = first.may_compete && second.may_compete;
    let observers = if competes && !pair.by_letter_only { first.rivals & second.rivals } else { 0 };
    let followed = |writer: &Effect, other: &Effect| {
        let shared = writer
            .writes
            .intersection(&other.reads)
            .chain(writer.writes.intersection(&other.writes));
        shared
            .map(|cell| Var(cell as u32))
            .any(|cell| survey.cells[cell].content == Content::Tracked)
    };
    let interferes = !pair.by_letter_only
        && !are_apart(body, first, second)
        && (followed(&first.effect, &second.effect) || followed(&second.effect, &first.effect));
    for (step, other) in [(first, pair.second), (second, pair.first)] {
        step.is_ill_formed |= competes;
        step.observers |= observers;
        if interferes || observers != 0 {
            step.partners.push(Partner { step: other, through_handler: !interferes });
        }
    }
}

/// A pointer, and the bytes counted from it within which a step's accesses stay.
fn extent(body: &Body, step: &LooseStep) -> Option<(ExprId, Range<i64>)> {
    let &(block, index) = step.positions.last()?;
    let action = &body.blocks[block].instructions[index].action;
    let (Action::Load { from: place, .. } | Action::Store { to: place, .. }) = action else {
        return None;
    };
    let (mut base, mut bytes) = (place.address, 0..access_bytes(body, action)?);
    loop {
        (base, bytes) = match body.exprs[base].op {
            Op::Offset { base, bytes: by } => {
                (base, bytes.start + i64::from(by)..bytes.end + i64::from(by))
            }
            Op::Element { base, stride, length: Some(length), .. } => {
                (base, bytes.start..bytes.end + (i64::from(length) - 1) * i64::from(stride))
            }
            _ => return Some((base, bytes)),
        };
    }
}

/// Whether two steps access different fields through one pointer, which the pre-analysis cannot tell.
fn are_apart(body: &Body, first: &LooseStep, second: &LooseStep) -> bool {
    extent(body, first).zip(extent(body, second)).is_some_and(|((a, ours), (b, theirs))| {
        body.same(a, b) && (ours.end <= theirs.start || theirs.end <= ours.start)
    })
}
