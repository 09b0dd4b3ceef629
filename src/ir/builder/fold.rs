//! Evaluates an operator whose operands are constants. Done bottom-up, this takes linear time.

use crate::ir::code::{BinaryOp, Comparison, Expr, Op};
use crate::ir::ids::{ExprId, Table};
use crate::ir::scalar::Scalar;

/// The bits of the result, unless an operand is no constant or the result is undefined.
pub fn constant(exprs: &Table<ExprId, Expr>, ty: Scalar, op: Op) -> Option<u64> {
    let operand = |id: ExprId| match exprs[id] {
        Expr { ty, op: Op::Const(bits) } => Some(ty.value_of(bits)),
        _ => None,
    };
    let result = match op {
        Op::Const(bits) => bits.into(),
        Op::Binary(op, left, right) => binary(op, ty, operand(left)?, operand(right)?)?,
        Op::Compare(how, left, right) => compare(how, operand(left)?, operand(right)?).into(),
        Op::Cast(value) => operand(value)?,
        Op::Offset { base, bytes } => operand(base)? + i128::from(bytes),
        // An index out of bounds stays, for the analysis to report.
        Op::Element { base, index, stride, length } => {
            let index = operand(index)?;
            if length.is_some_and(|length| !(0..length.into()).contains(&index)) {
                return None;
            }
            operand(base)? + index * i128::from(stride)
        }
        _ => return None,
    };
    Some(result as u64 & ty.mask())
}

fn binary(op: BinaryOp, ty: Scalar, left: i128, right: i128) -> Option<i128> {
    let count = || (0..ty.bits.into()).contains(&right).then_some(right);
    Some(match op {
        BinaryOp::Add => left + right,
        BinaryOp::Sub => left - right,
        BinaryOp::Mul => left.wrapping_mul(right),
        BinaryOp::Div => left.checked_div(right)?,
        BinaryOp::Rem => left.checked_rem(right)?,
        BinaryOp::And => left & right,
        BinaryOp::Or => left | right,
        BinaryOp::Xor => left ^ right,
        BinaryOp::Shl => left << count()?,
        BinaryOp::Shr => left >> count()?,
    })
}

fn compare(how: Comparison, left: i128, right: i128) -> bool {
    match how {
        Comparison::Eq => left == right,
        Comparison::Ne => left != right,
        Comparison::Lt => left < right,
        Comparison::Le => left <= right,
        Comparison::Gt => left > right,
        Comparison::Ge => left >= right,
    }
}
