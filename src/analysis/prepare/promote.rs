//! Moves scalar locals whose address is not taken into registers, and removes the copies that this
//! leaves. A test on a register refines the variable itself, and the state stays small.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{
    Action, Body, Expr, ExprId, Id, Instruction, Layout, LayoutId, MAX_EXPR_DEPTH, Object,
    ObjectId, Op, Place, RegId, Scalar, Shape, Storage, Table,
};

pub fn promote(
    body: &mut Body,
    parameters: usize,
    objects: &Table<ObjectId, Object>,
    layouts: &Table<LayoutId, Layout>,
) {
    let scalar = |id: ObjectId| match (&objects[id].storage, &layouts[objects[id].layout].shape) {
        (Storage::Local(_), Shape::Scalar(ty)) if !objects[id].volatile => Some(*ty),
        _ => None,
    };
    let pinned = pinned(body, &scalar);
    let mut homes: FxHashMap<ObjectId, RegId> = FxHashMap::default();
    let Body { registers, exprs, blocks, .. } = body;
    for instruction in blocks.values_mut().flat_map(|block| &mut block.instructions) {
        let object = match instruction.action {
            Action::Declare(object) => object,
            Action::Load { from: place, .. } | Action::Store { to: place, .. } => {
                let Op::Object(object) = exprs[place.address].op else { continue };
                object
            }
            _ => continue,
        };
        let Some(ty) = scalar(object).filter(|_| !pinned.contains(&object)) else { continue };
        let home = *homes.entry(object).or_insert_with(|| registers.push(ty));
        instruction.step = None;
        instruction.action = match instruction.action {
            Action::Load { to, .. } => {
                Action::Assign { to, value: exprs.push(Expr { ty, op: Op::Reg(home) }) }
            }
            Action::Store { value, .. } => Action::Assign { to: home, value },
            _ => Action::Assign { to: home, value: exprs.push(Expr { ty, op: Op::Unknown }) },
        };
    }
    fold_results(body, parameters);
    forward_copies(body, parameters);
    fold_results(body, parameters);
    fold_operands(body, parameters);
}

/// The objects that are used other than by a plain load or store of their own type.
fn pinned(body: &Body, scalar: &impl Fn(ObjectId) -> Option<Scalar>) -> FxHashSet<ObjectId> {
    let mut pinned = FxHashSet::default();
    let mut pin = |expr: ExprId| {
        body.walk(expr, &mut |_, op| {
            if let Op::Object(object) = op {
                pinned.insert(object);
            }
        });
    };
    let is_whole = |place: &Place, ty: Scalar| {
        matches!(body.exprs[place.address].op, Op::Object(object) if scalar(object) == Some(ty))
            && !place.volatile
            && place.field.is_none()
    };
    for action in body.actions() {
        match action {
            Action::Load { to, from } if is_whole(from, body.registers[*to]) => {}
            Action::Store { to, value } if is_whole(to, body.exprs[*value].ty) => pin(*value),
            _ => action.operands().into_iter().for_each(&mut pin),
        }
    }
    body.blocks.values().filter_map(|block| block.exit.operand()).for_each(pin);
    pinned
}

#[derive(Clone, Copy, Default)]
struct Counts {
    definitions: u32,
    uses: u32,
}

fn count(body: &Body, parameters: usize) -> Table<RegId, Counts> {
    let mut counts = body.registers.map(|_| Counts::default());
    counts.values_mut().take(parameters).for_each(|count| count.definitions = 1);
    for register in body.actions().filter_map(Action::result) {
        counts[register].definitions += 1;
    }
    let exits = body.blocks.values().filter_map(|block| block.exit.operand());
    for operand in body.actions().flat_map(Action::operands).chain(exits) {
        body.for_each_register(operand, &mut |register| counts[register].uses += 1);
    }
    counts
}

/// Replaces `copy` by `source` after `copy = source`, where `source` cannot change in between.
fn forward_copies(body: &mut Body, parameters: usize) {
    let counts = count(body, parameters);
    let mut replacement: Table<RegId, RegId> = body.registers.ids().collect();
    let mut version = body.registers.map(|_| 0u32);
    for block in body.blocks.values() {
        // For each copy: its source, the source's version then, and the uses still to be seen.
        let mut open: FxHashMap<RegId, (RegId, u32, u32)> = FxHashMap::default();
        let steps = block
            .instructions
            .iter()
            .map(|instruction| (instruction.action.operands(), Some(&instruction.action)));
        for (operands, action) in steps.chain([(block.exit.operand().into_iter().collect(), None)])
        {
            for operand in operands {
                body.for_each_register(operand, &mut |register| {
                    let Some((source, seen, left)) = open.get_mut(&register) else { return };
                    if version[*source] == *seen {
                        *left -= 1;
                        if *left == 0 {
                            replacement[register] = *source;
                        }
                    }
                });
            }
            if let Some(&Action::Assign { to, value }) = action
                && let Op::Reg(source) = body.exprs[value].op
                && counts[to].definitions == 1
            {
                if source.index() < parameters && counts[source].definitions == 1 {
                    replacement[to] = source;
                } else if !open.contains_key(&source) {
                    open.insert(to, (source, version[source], counts[to].uses));
                }
            }
            if let Some(register) = action.and_then(Action::result) {
                version[register] += 1;
            }
        }
    }
    let resolve = |mut register: RegId| {
        while replacement[register] != register {
            register = replacement[register];
        }
        register
    };
    for expr in body.exprs.values_mut() {
        if let Op::Reg(register) = &mut expr.op {
            *register = resolve(*register);
        }
    }
    for block in body.blocks.values_mut() {
        block.instructions.retain(|instruction| {
            instruction.action.result().is_none_or(|to| replacement[to] == to)
        });
    }
}

/// Turns `t = ...; x = t` into `x = ...` where nothing else uses `t`.
fn fold_results(body: &mut Body, parameters: usize) {
    let counts = count(body, parameters);
    for block in body.blocks.values_mut() {
        block.instructions.dedup_by(|copy, previous| {
            let Action::Assign { to: home, value } = copy.action else { return false };
            let (Action::Assign { to, .. }
            | Action::Load { to, .. }
            | Action::Call { to: Some(to), .. }) = &mut previous.action
            else {
                return false;
            };
            let folds = body.exprs[value].op == Op::Reg(*to) && counts[*to].uses == 1;
            if folds {
                *to = home;
            }
            folds
        });
    }
}

/// Turns `t = e` and one use of `t` right after it into a use of `e`. A test then refines what `e` is
/// made of, and a store shows which bits it puts back.
fn fold_operands(body: &mut Body, parameters: usize) {
    let counts = count(body, parameters);
    for id in body.blocks.ids() {
        let mut kept: Vec<Instruction> = Vec::new();
        let instructions = std::mem::take(&mut body.blocks[id].instructions);
        for next in instructions.into_iter().map(Some).chain([None]) {
            let operands = next.as_ref().map_or_else(
                || body.blocks[id].exit.operand().into_iter().collect(),
                |next| next.action.operands(),
            );
            while let Some(&Action::Assign { to, value }) = kept.last().map(|last| &last.action) {
                let is_single = (counts[to].uses, counts[to].definitions) == (1, 1);
                let is_pure =
                    !matches!(body.exprs[value].op, Op::Unknown | Op::Opaque(..) | Op::Variadic);
                let mut size = 0;
                let mut only_use = None;
                for &operand in operands.iter().chain([&value]).filter(|_| is_single && is_pure) {
                    body.walk(operand, &mut |expr, op| {
                        (size, only_use) =
                            (size + 1, only_use.or((op == Op::Reg(to)).then_some(expr)))
                    });
                }
                let Some(only_use) = only_use.filter(|_| size <= MAX_EXPR_DEPTH) else { break };
                body.exprs[only_use] = body.exprs[value];
                kept.pop();
            }
            kept.extend(next);
        }
        body.blocks[id].instructions = kept;
    }
}
