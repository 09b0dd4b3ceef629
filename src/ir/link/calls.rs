//! Fits a call to the definition that it reaches, where its file declared the function otherwise.

use std::mem;

use super::resolve::{Resolution, aliased};
use crate::ir::code::{Action, Body, Expr, Instruction, MAX_EXPR_DEPTH, Op};
use crate::ir::ids::ExprId;
use crate::ir::program::{Definition, Function, Program};
use crate::ir::scalar::Scalar;

pub fn adapt(program: &mut Program, resolution: &Resolution) {
    for id in program.functions.ids() {
        let Some(body) = program.functions[id].body() else { continue };
        if body
            .actions()
            .all(|action| unexpected_callee(program, resolution, body, action).is_none())
        {
            continue;
        }
        let mut body = body.clone();
        for block in body.blocks.ids() {
            for instruction in mem::take(&mut body.blocks[block].instructions) {
                let fitted =
                    match unexpected_callee(program, resolution, &body, &instruction.action) {
                        Some(callee) => fit(&mut body, instruction, callee),
                        None => vec![instruction],
                    };
                body.blocks[block].instructions.extend(fitted);
            }
        }
        program.functions[id].definition = Definition::Body(body);
    }
}

/// The function that a direct call runs, if its type is not the declared one.
fn unexpected_callee<'a>(
    program: &'a Program,
    resolution: &Resolution,
    body: &Body,
    action: &Action,
) -> Option<&'a Function> {
    let Action::Call { callee, .. } = action else { return None };
    let Op::Function(id) = body.exprs[*callee].op else { return None };
    let declared = &program.functions[id];
    let defined = &program.functions[aliased(program, resolution.function(id))];
    let differs = (&declared.parameters, declared.result) != (&defined.parameters, defined.result);
    (differs && defined.body().is_some()).then_some(defined)
}

/// Whether a value of one type arrives where one of the other is looked for. A byte travels as the
/// low part of a promoted `int`.
fn arrives(sent: Scalar, expected: Scalar) -> bool {
    sent.bits == expected.bits || (sent.bits, expected.bits) == (16, 8)
}

fn depth(body: &Body, expr: ExprId) -> u32 {
    1 + body.exprs[expr].op.operands().map(|operand| depth(body, operand)).max().unwrap_or(0)
}

/// From the first argument of the wrong size on, the callee finds unknown values.
fn fit(body: &mut Body, mut call: Instruction, callee: &Function) -> Vec<Instruction> {
    let span = call.span;
    let plain = |action| Instruction { action, span, step: None };
    let Action::Call { to, arguments, .. } = &mut call.action else { return vec![call] };
    let (mut before, mut after) = (Vec::new(), Vec::new());
    let mut in_place = true;
    for (index, &ty) in callee.parameters.iter().enumerate() {
        let Some(argument) = arguments.get_mut(index) else {
            in_place = false;
            arguments.push(body.exprs.push(Expr { ty, op: Op::Unknown }));
            continue;
        };
        let sent = body.exprs[*argument].ty;
        in_place &= arrives(sent, ty);
        if in_place && sent == ty {
            continue;
        }
        if depth(body, *argument) >= MAX_EXPR_DEPTH {
            let register = body.registers.push(sent);
            before.push(plain(Action::Assign { to: register, value: *argument }));
            *argument = body.exprs.push(Expr { ty: sent, op: Op::Reg(register) });
        }
        let op = if in_place { Op::Cast(*argument) } else { Op::Opaque(*argument, *argument) };
        *argument = body.exprs.push(Expr { ty, op });
    }
    if let Some(register) = *to
        && Some(body.registers[register]) != callee.result
    {
        let ty = body.registers[register];
        let result = callee.result.filter(|&result| arrives(result, ty));
        *to = result.map(|result| body.registers.push(result));
        let op = match result.zip(*to) {
            Some((ty, to)) => Op::Cast(body.exprs.push(Expr { ty, op: Op::Reg(to) })),
            None => Op::Unknown,
        };
        let value = body.exprs.push(Expr { ty, op });
        after.push(plain(Action::Assign { to: register, value }));
    }
    if !in_place {
        before.push(plain(Action::Remark(format!(
            "'{}' is defined with other parameters than this call passes; assuming any values",
            callee.symbol.name
        ))));
    }
    before.into_iter().chain([call]).chain(after).collect()
}
