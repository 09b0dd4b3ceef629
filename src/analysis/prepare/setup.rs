//! Finds set-up code: a function that sets a handler's enable bit, in a file that never clears it.

use rustc_hash::FxHashSet;

use crate::ir::{Action, BinaryOp, Body, ExprId, FunctionId, Instruction, Op, Program};
use crate::target::Bits;

/// What a store leaves in one bit of a register.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bit {
    Zero,
    One,
    Unchanged,
    /// Unchanged or one.
    NotCleared,
    Unknown,
}

/// The functions that set `enable`, themselves or through their calls. None if any clears it.
pub fn setters(program: &Program, enable: Bits) -> FxHashSet<FunctionId> {
    let bodies =
        || program.functions.iter().filter_map(|(id, function)| Some((id, function.body()?)));
    let mut setters = FxHashSet::default();
    for (id, body) in bodies() {
        let (mut sets, mut resets) = (false, false);
        for block in body.blocks.values() {
            for (index, instruction) in block.instructions.iter().enumerate() {
                let Action::Store { to, value } = instruction.action else { continue };
                if address(body, to.address) != Some(enable.address.into()) {
                    continue;
                }
                match (Reader { body, enable }).bit(&block.instructions[..index], value) {
                    Bit::One | Bit::NotCleared => sets = true,
                    // Set-up code often starts by resetting the register that it then fills in.
                    Bit::Zero if body.constant(value).is_some() => resets = true,
                    Bit::Zero | Bit::Unknown => return FxHashSet::default(),
                    Bit::Unchanged => {}
                }
            }
        }
        if sets {
            setters.insert(id);
        } else if resets {
            return FxHashSet::default();
        }
    }
    loop {
        let calls_setter = |body: &Body| {
            body.actions().any(|action| {
                matches!(action, Action::Call { callee, .. }
                    if matches!(body.uncast(*callee), Op::Function(id) if setters.contains(&id)))
            })
        };
        let callers: Vec<_> = bodies()
            .filter(|(id, body)| !setters.contains(id) && calls_setter(body))
            .map(|(id, _)| id)
            .collect();
        if callers.is_empty() {
            return setters;
        }
        setters.extend(callers);
    }
}

fn address(body: &Body, expr: ExprId) -> Option<i128> {
    match body.uncast(expr) {
        Op::Offset { base, bytes } => Some(address(body, base)? + i128::from(bytes)),
        _ => body.constant(expr),
    }
}

struct Reader<'a> {
    body: &'a Body,
    enable: Bits,
}

impl Reader<'_> {
    fn bit(&self, before: &[Instruction], expr: ExprId) -> Bit {
        self.bit_at(before, expr, self.enable.mask.trailing_zeros(), 8)
    }

    /// `fuel` limits how many registers are looked through.
    fn bit_at(&self, before: &[Instruction], expr: ExprId, position: u32, fuel: u32) -> Bit {
        let operand = |expr| self.bit_at(before, expr, position, fuel);
        match self.body.uncast(expr) {
            Op::Const(bits) => {
                if bits >> position & 1 == 1 {
                    Bit::One
                } else {
                    Bit::Zero
                }
            }
            Op::Reg(register) if fuel > 0 => {
                let index = before
                    .iter()
                    .rposition(|instruction| instruction.action.result() == Some(register));
                match index.map(|index| (&before[..index], &before[index].action)) {
                    Some((earlier, Action::Assign { value, .. })) => {
                        self.bit_at(earlier, *value, position, fuel - 1)
                    }
                    Some((_, Action::Load { from, .. }))
                        if address(self.body, from.address) == Some(self.enable.address.into())
                            && position == self.enable.mask.trailing_zeros() =>
                    {
                        Bit::Unchanged
                    }
                    _ => Bit::Unknown,
                }
            }
            Op::Binary(BinaryOp::Or, left, right) => match (operand(left), operand(right)) {
                (Bit::One, _) | (_, Bit::One) => Bit::One,
                (Bit::Zero, other) | (other, Bit::Zero) => other,
                (Bit::Unknown, Bit::Unknown) => Bit::Unknown,
                _ => Bit::NotCleared,
            },
            Op::Binary(BinaryOp::And, left, right) => match (operand(left), operand(right)) {
                (Bit::Zero, _) | (_, Bit::Zero) => Bit::Zero,
                (Bit::One, other) | (other, Bit::One) => other,
                _ => Bit::Unknown,
            },
            Op::Binary(BinaryOp::Shl, value, count) => match self.body.constant(count) {
                Some(count) if count > position.into() => Bit::Zero,
                Some(count @ 0..) => self.bit_at(before, value, position - count as u32, fuel),
                _ => Bit::Unknown,
            },
            _ => Bit::Unknown,
        }
    }
}
