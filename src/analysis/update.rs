//! Stores that put back some of the bits that they have just read, as `x |= mask` does.

use crate::ir::{Action, BinaryOp, Body, ExprId, Instruction, Op, RegId};

/// The bits of a value that are certainly 0, and those that are certainly 1.
pub type Known = (u64, u64);

/// How the bits of a stored value come about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BitUse {
    /// Copied from the same bit of what was read.
    pub kept: u64,
    /// Influenced by what was read, the kept ones included.
    pub derived: u64,
}

/// The register that holds what the store at `index` overwrites, read earlier in its block with
/// nothing but other reads and arithmetic since.
pub fn source(body: &Body, instructions: &[Instruction], index: usize) -> Option<RegId> {
    let Action::Store { to, value } = instructions[index].action else { return None };
    let mut reassigned = Vec::new();
    for instruction in instructions[..index].iter().rev() {
        match instruction.action {
            Action::Load { to: register, from }
                if body.same(from.address, to.address)
                    && body.registers[register].bits == body.exprs[value].ty.bits =>
            {
                let mut is_intact = !reassigned.contains(&register);
                reassigned.push(register);
                body.for_each_register(to.address, &mut |used| {
                    is_intact &= !reassigned.contains(&used)
                });
                return is_intact.then_some(register);
            }
            Action::Load { to, .. } | Action::Assign { to, .. } => reassigned.push(to),
            _ => return None,
        }
    }
    None
}

/// The operator of the store at `index`, if it is `read | mask` or `read & mask`, whatever the mask.
pub fn masking(body: &Body, instructions: &[Instruction], index: usize) -> Option<BinaryOp> {
    let Action::Store { value, .. } = instructions[index].action else { return None };
    let Op::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) = body.uncast(value) else {
        return None;
    };
    let read = Op::Reg(source(body, instructions, index)?);
    [left, right].into_iter().any(|operand| body.uncast(operand) == read).then_some(op)
}

/// What the constants in an expression alone say of its bits.
pub fn constant_bits(body: &Body, expr: ExprId) -> Known {
    let mask = body.exprs[expr].ty.mask();
    if let Some(constant) = body.constant(expr) {
        return (!(constant as u64) & mask, constant as u64 & mask);
    }
    let of = |operand| constant_bits(body, operand);
    match body.exprs[expr].op {
        Op::Cast(operand) => (of(operand).0 & mask, of(operand).1 & mask),
        Op::Binary(op, left, right) => {
            let ((zeros, ones), (other_zeros, other_ones)) = (of(left), of(right));
            match (op, body.constant(right)) {
                (BinaryOp::And, _) => (zeros | other_zeros, ones & other_ones),
                (BinaryOp::Or, _) => (zeros & other_zeros, ones | other_ones),
                (BinaryOp::Xor, _) => (
                    zeros & other_zeros | ones & other_ones,
                    zeros & other_ones | ones & other_zeros,
                ),
                (BinaryOp::Shl, Some(count @ 0..64)) => {
                    (!(!zeros << count) & mask, ones << count & mask)
                }
                _ => (0, 0),
            }
        }
        _ => (0, 0),
    }
}

/// How `expr` uses the bits of each register, as `of_register` says that these use what was read.
pub fn bit_use(
    body: &Body,
    expr: ExprId,
    of_register: &mut dyn FnMut(RegId) -> BitUse,
    known: &dyn Fn(ExprId) -> Known,
) -> BitUse {
    let node = body.exprs[expr];
    let mut of = |operand| bit_use(body, operand, of_register, known);
    let BitUse { kept, derived } = match node.op {
        Op::Reg(register) => of_register(register),
        Op::Cast(operand) => {
            let (inner, ty) = (of(operand), body.exprs[operand].ty);
            let sign =
                ty.kind == crate::ir::ScalarKind::Signed && inner.derived >> (ty.bits - 1) != 0;
            BitUse { derived: inner.derived | if sign { !ty.mask() } else { 0 }, ..inner }
        }
        Op::Binary(op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Xor), left, right) => {
            [(left, right), (right, left)].into_iter().fold(
                BitUse::default(),
                |all, (operand, other)| {
                    let inner = of(operand);
                    if inner.derived == 0 {
                        return all;
                    }
                    let (zeros, ones) = known(other);
                    let (neutral, forcing) = match op {
                        BinaryOp::And => (ones, zeros),
                        BinaryOp::Or => (zeros, ones),
                        _ => (zeros, 0),
                    };
                    BitUse {
                        kept: all.kept | inner.kept & neutral,
                        derived: all.derived | inner.derived & !forcing,
                    }
                },
            )
        }
        op => BitUse {
            kept: 0,
            derived: if op.operands().fold(0, |all, operand| all | of(operand).derived) == 0 {
                0
            } else {
                u64::MAX
            },
        },
    };
    BitUse { kept: kept & node.ty.mask(), derived: derived & node.ty.mask() }
}

/// How the store at `index` uses what it overwrites, as far as its own block shows.
pub fn of_store(
    body: &Body,
    instructions: &[Instruction],
    index: usize,
    known: &dyn Fn(ExprId) -> Known,
) -> BitUse {
    let (Action::Store { value, .. }, Some(source)) =
        (&instructions[index].action, source(body, instructions, index))
    else {
        return BitUse::default();
    };
    let mut of_register = |register| {
        if register == source {
            BitUse { kept: u64::MAX, derived: u64::MAX }
        } else {
            BitUse::default()
        }
    };
    bit_use(body, *value, &mut of_register, known)
}
