//! Checks the invariants that the other passes index and recurse by. It never panics.

use std::fmt;

use super::code::{Action, BinaryOp, Body, Exit, Expr, Extent, MAX_EXPR_DEPTH, Op, Place};
use super::ids::{ExprId, Id, LayoutId, OrderId, RegId, SpanId, StepId, Table};
use super::order::Order;
use super::program::{
    Definition, Function, Initializer, Layout, MAX_TYPE_PARTS, Object, PatchValue, Program, Shape,
    Storage,
};
use super::scalar::{Scalar, ScalarKind};

/// The first broken invariant, and where it is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VerifyError(String);

impl fmt::Display for VerifyError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "invalid IR: {}", self.0)
    }
}

impl std::error::Error for VerifyError {}

type Verdict<T = ()> = Result<T, VerifyError>;

fn require(holds: bool, otherwise: &str) -> Verdict {
    if holds { Ok(()) } else { Err(VerifyError(otherwise.to_owned())) }
}

fn get<I: Id + fmt::Debug, T>(table: &Table<I, T>, id: I) -> Verdict<&T> {
    table.get(id).ok_or_else(|| VerifyError(format!("{id:?} does not exist")))
}

/// Checks each entry, and names the one that fails.
fn each<I: Id + fmt::Debug, T>(
    table: &Table<I, T>,
    mut check: impl FnMut(I, &T) -> Verdict,
) -> Verdict {
    table.iter().try_for_each(|(id, item)| {
        check(id, item).map_err(|error| VerifyError(format!("{id:?}: {}", error.0)))
    })
}

pub fn verify(program: &Program) -> Result<(), VerifyError> {
    scalar(program, program.platform.pointer())?;
    scalar(program, Scalar::signed(program.platform.int_bits))?;
    each(&program.spans, |_, span| get(&program.files, span.file).map(drop))?;
    program.omissions.iter().try_for_each(|it| get(&program.spans, it.span).map(drop))?;
    let mut parts = Table::default();
    each(&program.layouts, |id, entry| {
        layout(program, id, entry)?;
        parts.push(entry.shape.parts(&parts));
        require(parts[id] <= MAX_TYPE_PARTS, "it has too many parts")
    })?;
    each(&program.objects, |_, entry| object(program, entry))?;
    each(&program.functions, |_, entry| function(program, entry))?;
    acyclic(&program.objects, |object| match object.storage {
        Storage::Alias(target) => Some(target),
        _ => None,
    })?;
    acyclic(&program.functions, |function| match function.definition {
        Definition::Alias(target) => Some(target),
        _ => None,
    })
}

/// Checks that every chain of aliases ends.
fn acyclic<I: Id + fmt::Debug, T>(table: &Table<I, T>, next: impl Fn(&T) -> Option<I>) -> Verdict {
    let mut first_seen_from = table.map(|_| None);
    each(table, |start, _| {
        let mut current = Some(start);
        while let Some(id) = current {
            if let Some(earlier) = *get(&first_seen_from, id)? {
                return require(earlier != start.index(), "its aliases form a cycle");
            }
            first_seen_from[id] = Some(start.index());
            current = next(&table[id]);
        }
        Ok(())
    })
}

fn scalar(program: &Program, ty: Scalar) -> Verdict {
    require(
        (8..=64).contains(&ty.bits) && ty.bits.is_multiple_of(8),
        "a scalar is not 1 to 8 bytes",
    )?;
    require(
        ty.kind != ScalarKind::Pointer || ty == program.platform.pointer(),
        "a pointer is not of the platform's size",
    )
}

fn layout(program: &Program, id: LayoutId, layout: &Layout) -> Verdict {
    let bytes = u64::from(layout.bytes);
    let bytes_of = |part: LayoutId| {
        require(part < id, "a part is not an earlier layout")?;
        Ok(u64::from(get(&program.layouts, part)?.bytes))
    };
    match &layout.shape {
        Shape::Scalar(ty) => {
            scalar(program, *ty)?;
            require(layout.bytes == ty.bytes(), "its size is not the scalar's")
        }
        Shape::Array { element, length } => {
            let total = bytes_of(*element)? * u64::from(length.unwrap_or(0));
            require(total <= bytes, "its elements do not fit")
        }
        Shape::Struct(fields) | Shape::Union(fields) => {
            require(fields.is_sorted_by_key(|field| field.offset), "its fields are out of order")?;
            fields.iter().try_for_each(|field| {
                let end = u64::from(field.offset) + bytes_of(field.layout)?;
                require(end <= bytes, "a field does not fit")
            })
        }
        Shape::Opaque => Ok(()),
    }
}

fn object(program: &Program, object: &Object) -> Verdict {
    get(&program.spans, object.symbol.span)?;
    let layout = get(&program.layouts, object.layout)?;
    match &object.storage {
        Storage::Extern | Storage::Alias(_) => Ok(()),
        Storage::Static(contents) => initializer(program, contents, layout.bytes.into()),
        Storage::Local(function) => get(&program.functions, *function).map(drop),
    }
}

fn initializer(program: &Program, initializer: &Initializer, bytes: u64) -> Verdict {
    let mut end = 0;
    for patch in &initializer.patches {
        require(u64::from(patch.offset) >= end, "its patches overlap or are out of order")?;
        end = u64::from(patch.offset) + u64::from(patch.bytes);
        match patch.value {
            PatchValue::Object { object, .. } => get(&program.objects, object).map(drop)?,
            PatchValue::Function(function) => get(&program.functions, function).map(drop)?,
            PatchValue::Unknown => {}
        }
    }
    require(end.max(initializer.bytes.len() as u64) <= bytes, "its contents do not fit")
}

fn function(program: &Program, function: &Function) -> Verdict {
    get(&program.spans, function.symbol.span)?;
    function.parameters.iter().chain(&function.result).try_for_each(|&ty| scalar(program, ty))?;
    let Some(body) = function.body() else { return Ok(()) };
    Code { program, function, body }
        .verify()
        .map_err(|error| VerifyError(format!("in '{}': {}", function.symbol.name, error.0)))
}

struct Code<'a> {
    program: &'a Program,
    function: &'a Function,
    body: &'a Body,
}

impl Code<'_> {
    fn verify(&self) -> Verdict {
        let Self { program, function, body } = *self;
        each(&body.registers, |_, &ty| scalar(program, ty))?;
        require(
            body.registers.values().as_slice().starts_with(&function.parameters),
            "its first registers are not its parameters",
        )?;

        let mut depths = Table::<ExprId, u32>::default();
        each(&body.exprs, |_, expr| {
            let mut depth = 1;
            for operand in expr.op.operands() {
                depth = depth.max(1 + get(&depths, operand)?);
            }
            depths.push(depth);
            require(depth <= MAX_EXPR_DEPTH, "it nests too deeply")?;
            self.expr(expr)
        })?;

        require(!body.blocks.is_empty(), "it has no entry block")?;
        let mut steps = Vec::new();
        each(&body.blocks, |_, block| {
            for instruction in &block.instructions {
                self.span(instruction.span)?;
                self.action(&instruction.action)?;
                steps.extend(instruction.step);
            }
            self.span(block.exit_span)?;
            self.exit(&block.exit)
        })?;

        steps.sort_unstable();
        each(&body.orders, |id, order| self.order(id, order, &steps))?;
        body.full_expressions.iter().try_for_each(|full| {
            get(&body.orders, full.root)?;
            self.span(full.span)
        })
    }

    fn span(&self, span: SpanId) -> Verdict {
        get(&self.program.spans, span).map(drop)
    }

    fn ty(&self, expr: ExprId) -> Verdict<Scalar> {
        Ok(get(&self.body.exprs, expr)?.ty)
    }

    fn register(&self, register: RegId) -> Verdict<Scalar> {
        get(&self.body.registers, register).copied()
    }

    fn pointer(&self, expr: ExprId) -> Verdict {
        require(self.ty(expr)?.kind == ScalarKind::Pointer, "an address is no pointer")
    }

    fn expr(&self, &Expr { ty, op }: &Expr) -> Verdict {
        scalar(self.program, ty)?;
        let is_pointer = ty.kind == ScalarKind::Pointer;
        let typed = match op {
            Op::Const(bits) => bits <= ty.mask(),
            Op::Reg(register) => self.register(register)? == ty,
            Op::Object(object) => get(&self.program.objects, object).map(|_| is_pointer)?,
            Op::Function(callee) => get(&self.program.functions, callee).map(|_| is_pointer)?,
            Op::Binary(BinaryOp::Shl | BinaryOp::Shr, left, _) => self.ty(left)? == ty,
            Op::Binary(_, left, right) => self.ty(left)? == ty && self.ty(right)? == ty,
            Op::Compare(_, left, right) => !is_pointer && self.ty(left)? == self.ty(right)?,
            Op::Offset { base, .. } => is_pointer && self.ty(base)? == ty,
            Op::Element { base, index, .. } => {
                is_pointer && self.ty(base)? == ty && self.ty(index)? != ty
            }
            Op::Cast(_) | Op::Unknown | Op::Opaque(..) | Op::Variadic => true,
        };
        require(typed, "its type does not fit its operator")
    }

    /// `ty` is that of a load or store, and none for a block of memory.
    fn place(&self, place: &Place, ty: Option<Scalar>) -> Verdict {
        self.pointer(place.address)?;
        require(place.align.is_power_of_two(), "an alignment is no power of two")?;
        let Some(field) = place.field else { return Ok(()) };
        let fits = ty.is_some_and(|ty| {
            (1..=ty.bits).contains(&field.width)
                && (field.offset < 8 || field.offset <= ty.bits - field.width)
        });
        require(fits, "a bit-field does not fit its access")
    }

    fn block_of_memory(&self, place: &Place, bytes: Extent) -> Verdict {
        if let Extent::Exactly(size) | Extent::AtMost(size) = bytes {
            self.ty(size)?;
        }
        self.place(place, None)
    }

    fn operands(&self, inputs: impl IntoIterator<Item = ExprId>, output: Option<RegId>) -> Verdict {
        output.map(|register| self.register(register)).transpose()?;
        inputs.into_iter().try_for_each(|input| self.ty(input).map(drop))
    }

    fn action(&self, action: &Action) -> Verdict {
        match action {
            Action::Assign { to, value } => {
                require(self.register(*to)? == self.ty(*value)?, "a register gets another type")
            }
            Action::Load { to, from } => self.place(from, Some(self.register(*to)?)),
            Action::Store { to, value } => self.place(to, Some(self.ty(*value)?)),
            Action::Copy { to, from, bytes } => {
                self.block_of_memory(to, *bytes)?;
                self.block_of_memory(from, *bytes)
            }
            Action::Fill { to, byte, bytes } => {
                require(self.ty(*byte)?.bits == 8, "a fill's value is no byte")?;
                self.block_of_memory(to, *bytes)
            }
            Action::Scan { to, from, bytes } => {
                self.register(*to)?;
                self.block_of_memory(from, *bytes)
            }
            Action::Declare(object) => require(
                matches!(get(&self.program.objects, *object)?.storage, Storage::Local(_)),
                "a declared object is not local",
            ),
            Action::Call { to, callee, arguments } => {
                self.pointer(*callee)?;
                self.operands(arguments.iter().copied(), *to)
            }
            Action::Asm(asm) => asm
                .operands
                .iter()
                .try_for_each(|operand| self.operands(operand.input, operand.output)),
            Action::Assert(condition) | Action::Assume(condition) => self.ty(*condition).map(drop),
            Action::Barrier
            | Action::BeginAtomic
            | Action::EndAtomic
            | Action::Sleep
            | Action::External => Ok(()),
            Action::Remark(_) | Action::Unmodelled(_) => Ok(()),
        }
    }

    fn exit(&self, exit: &Exit) -> Verdict {
        for successor in exit.successors() {
            get(&self.body.blocks, successor)?;
        }
        match exit {
            Exit::Branch { condition, .. } => self.ty(*condition).map(drop),
            Exit::Switch { value, cases, .. } => {
                let mask = self.ty(*value)?.mask();
                let fit = cases.iter().all(|case| case.low.max(case.high) <= mask);
                require(fit, "a case is wider than its switch")
            }
            Exit::Return(value) => {
                let ty = value.map(|value| self.ty(value)).transpose()?;
                require(ty == self.function.result, "it returns another type than its function")
            }
            Exit::Goto(_) | Exit::Choose(_) | Exit::Unreachable => Ok(()),
        }
    }

    /// `steps` are those of the instructions, sorted.
    fn order(&self, id: OrderId, order: &Order, steps: &[StepId]) -> Verdict {
        let (parts, step, span) = match order {
            Order::Read(step) => (Vec::new(), Some(step), None),
            Order::Sequenced(parts) => (parts.clone(), None, None),
            Order::Then(first, second) => (vec![*first, *second], None, None),
            Order::Unsequenced(parts, span) => (parts.clone(), None, Some(span)),
            Order::Call { operands, step } => (Vec::from_iter(*operands), Some(step), None),
            Order::Assign { lvalue, value, store, span } => {
                (lvalue.iter().chain(value).copied().collect(), Some(store), Some(span))
            }
        };
        require(parts.iter().all(|&part| part < id), "a part is not an earlier node")?;
        let performed = step.is_none_or(|step| steps.binary_search(step).is_ok());
        require(performed, "no instruction performs its step")?;
        span.map_or(Ok(()), |&span| self.span(span))
    }
}

#[cfg(test)]
mod tests;
