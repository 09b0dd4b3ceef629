//! Visits the ids that a definition holds, so that they can be followed or changed.

use super::code::{Action, Body, Exit, Extent, Op};
use super::ids::{ExprId, FunctionId, LayoutId, ObjectId, SpanId};
use super::order::Order;
use super::program::{Definition, Function, Object, PatchValue, Storage};

/// An id into one of a program's tables.
pub enum Reference<'a> {
    Span(&'a mut SpanId),
    Layout(&'a mut LayoutId),
    Object(&'a mut ObjectId),
    Function(&'a mut FunctionId),
}

pub fn visit_object(object: &mut Object, visit: &mut dyn FnMut(Reference)) {
    visit(Reference::Span(&mut object.symbol.span));
    visit(Reference::Layout(&mut object.layout));
    match &mut object.storage {
        Storage::Extern => {}
        Storage::Local(function) => visit(Reference::Function(function)),
        Storage::Alias(target) => visit(Reference::Object(target)),
        Storage::Static(contents) => {
            for patch in &mut contents.patches {
                match &mut patch.value {
                    PatchValue::Object { object, .. } => visit(Reference::Object(object)),
                    PatchValue::Function(function) => visit(Reference::Function(function)),
                    PatchValue::Unknown => {}
                }
            }
        }
    }
}

pub fn visit_function(function: &mut Function, visit: &mut dyn FnMut(Reference)) {
    visit(Reference::Span(&mut function.symbol.span));
    match &mut function.definition {
        Definition::Extern => {}
        Definition::Alias(target) => visit(Reference::Function(target)),
        Definition::Body(body) => visit_body(body, visit),
    }
}

fn visit_body(body: &mut Body, visit: &mut dyn FnMut(Reference)) {
    for expr in body.exprs.values_mut() {
        match &mut expr.op {
            Op::Object(object) => visit(Reference::Object(object)),
            Op::Function(function) => visit(Reference::Function(function)),
            _ => {}
        }
    }
    for block in body.blocks.values_mut() {
        for instruction in &mut block.instructions {
            visit(Reference::Span(&mut instruction.span));
            if let Action::Declare(object) = &mut instruction.action {
                visit(Reference::Object(object));
            }
        }
        visit(Reference::Span(&mut block.exit_span));
    }
    for order in body.orders.values_mut() {
        if let Order::Unsequenced(_, span) | Order::Assign { span, .. } = order {
            visit(Reference::Span(span));
        }
    }
    body.full_expressions.iter_mut().for_each(|full| visit(Reference::Span(&mut full.span)));
}

pub fn visit_operands(op: &mut Op, visit: &mut impl FnMut(&mut ExprId)) {
    match op {
        Op::Binary(_, first, second)
        | Op::Compare(_, first, second)
        | Op::Opaque(first, second)
        | Op::Element { base: first, index: second, .. } => {
            [first, second].into_iter().for_each(visit)
        }
        Op::Cast(operand) | Op::Offset { base: operand, .. } => visit(operand),
        Op::Const(_) | Op::Reg(_) | Op::Object(_) | Op::Function(_) => {}
        Op::Unknown | Op::Variadic => {}
    }
}

/// Visits the expressions that instructions and exits evaluate.
pub fn visit_evaluated(body: &mut Body, visit: &mut impl FnMut(&mut ExprId)) {
    for block in body.blocks.values_mut() {
        for instruction in &mut block.instructions {
            visit_action(&mut instruction.action, visit);
        }
        match &mut block.exit {
            Exit::Branch { condition: value, .. } | Exit::Switch { value, .. } => visit(value),
            Exit::Return(value) => value.iter_mut().for_each(&mut *visit),
            Exit::Goto(_) | Exit::Choose(_) | Exit::Unreachable => {}
        }
    }
}

fn visit_action(action: &mut Action, visit: &mut impl FnMut(&mut ExprId)) {
    if let Action::Copy { bytes, .. } | Action::Fill { bytes, .. } | Action::Scan { bytes, .. } =
        action
        && let Extent::Exactly(size) | Extent::AtMost(size) = bytes
    {
        visit(size);
    }
    match action {
        Action::Assign { value, .. } | Action::Assert(value) | Action::Assume(value) => {
            visit(value)
        }
        Action::Load { from, .. } | Action::Scan { from, .. } => visit(&mut from.address),
        Action::Store { to, value } | Action::Fill { to, byte: value, .. } => {
            [&mut to.address, value].into_iter().for_each(visit)
        }
        Action::Copy { to, from, .. } => {
            [&mut to.address, &mut from.address].into_iter().for_each(visit)
        }
        Action::Call { callee, arguments, .. } => {
            arguments.iter_mut().chain([callee]).for_each(visit)
        }
        Action::Asm(asm) => {
            asm.operands.iter_mut().filter_map(|operand| operand.input.as_mut()).for_each(visit)
        }
        Action::Declare(_) | Action::Remark(_) | Action::Unmodelled(_) | Action::External => {}
        Action::Barrier | Action::BeginAtomic | Action::EndAtomic | Action::Sleep => {}
    }
}
