//! Rewrites inline assembly, library calls, bit-fields and annotations as plain instructions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Handler, HandlerId, aliased_function, aliased_object, synthetic};
use crate::ir::{
    Action, BinaryOp, BitField, BlockId, Body, Definition, Exit, ExprId, FunctionId, Instruction,
    ObjectId, Op, PatchValue, Place, Program, RegId, Scalar, ScalarKind, Storage, Table, Writer,
};
use crate::target::{Hidden, LibraryCall, Target};

/// Returns the objects that it added for the libraries' own memory.
pub fn expand(
    program: &mut Program,
    handlers: &Table<HandlerId, Handler>,
    target: &dyn Target,
) -> FxHashMap<ObjectId, Hidden> {
    for &(name, pointers) in target.library_pointers() {
        synthetic::define_pointers(program, name, pointers);
    }
    let mut expander = Expander { target, symbols: symbols(program), hidden: Vec::new() };
    let interruptible: FxHashSet<FunctionId> = handlers
        .values()
        .filter(|handler| handler.vector.interruptible)
        .map(|handler| handler.function)
        .collect();
    let mut bodies = Vec::new();
    for (id, function) in program.functions.iter() {
        let Some(body) = function.body() else { continue };
        let mut body = body.clone();
        for block in body.blocks.ids() {
            expander.block(program, &mut body, block);
        }
        if function.attributes.atomic {
            make_atomic(&mut body);
        }
        if interruptible.contains(&id) {
            prepend(&mut body, |out| {
                out.span = function.symbol.span;
                synthetic::set_flag(out, program.platform.pointer(), target.interrupt_flag(), true);
            });
        }
        bodies.push((id, body));
    }
    for (id, body) in bodies {
        program.functions[id].definition = Definition::Body(body);
    }
    for id in address_taken(program) {
        if let Some(body) = expander.wrapper(program, id) {
            program.functions[id].definition = Definition::Body(body);
        }
    }
    let add = |hidden: Hidden| {
        let object = match hidden {
            Hidden::Allocation => synthetic::add_object(program, "allocated block", 0),
            Hidden::State(name) => synthetic::add_object(program, name, 0),
            Hidden::Pointer(name) => synthetic::add_object(program, name, 1),
        };
        (object, hidden)
    };
    expander.hidden.into_iter().map(add).collect()
}

/// The functions that are named other than as the callee of a call.
fn address_taken(program: &Program) -> Vec<FunctionId> {
    let mut taken = Vec::new();
    for body in program.functions.values().filter_map(|function| function.body()) {
        let in_actions = body.actions().flat_map(|action| {
            let mut operands = action.operands();
            if let Action::Call { callee, .. } = action {
                operands.retain(|operand| operand != callee);
            }
            operands
        });
        for operand in
            in_actions.chain(body.blocks.values().filter_map(|block| block.exit.operand()))
        {
            body.walk(operand, &mut |_, op| {
                if let Op::Function(function) = op {
                    taken.push(function);
                }
            });
        }
    }
    for object in program.objects.values() {
        let Storage::Static(initializer) = &object.storage else { continue };
        taken.extend(initializer.patches.iter().filter_map(|patch| match patch.value {
            PatchValue::Function(function) => Some(function),
            _ => None,
        }));
    }
    taken.sort_unstable();
    taken.dedup();
    taken
}

fn symbols(program: &Program) -> FxHashMap<String, Op> {
    let objects =
        program.objects.iter().filter(|(_, object)| !matches!(object.storage, Storage::Local(_)));
    let objects =
        objects.map(|(id, object)| (&object.symbol, Op::Object(aliased_object(program, id))));
    let functions = program
        .functions
        .iter()
        .map(|(id, function)| (&function.symbol, Op::Function(aliased_function(program, id))));
    objects.chain(functions).map(|(symbol, op)| (symbol.link_name.clone(), op)).collect()
}

struct Expander<'a> {
    target: &'a dyn Target,
    symbols: FxHashMap<String, Op>,
    /// The objects to add after the program's own, in order.
    hidden: Vec<Hidden>,
}

impl Expander<'_> {
    fn block(&mut self, program: &Program, body: &mut Body, block: BlockId) {
        let mut instructions = std::mem::take(&mut body.blocks[block].instructions);
        fuse_atomic_accesses(&mut instructions);
        let exit = std::mem::replace(&mut body.blocks[block].exit, Exit::Unreachable);
        let exit_span = body.blocks[block].exit_span;
        let mut out = Writer { body, block, span: exit_span, step: None };
        for Instruction { action, span, step } in instructions {
            (out.span, out.step) = (span, step);
            self.instruction(program, action, &mut out);
        }
        out.span = exit_span;
        out.exit(exit);
    }

    fn instruction(&mut self, program: &Program, action: Action, out: &mut Writer) {
        let big_endian = program.platform.big_endian;
        match action {
            Action::Asm(asm) => {
                self.target.expand_asm(&asm, &|name| self.symbols.get(name).copied(), out)
            }
            Action::Load { to, from: from @ Place { field: Some(field), .. } } => {
                Container::of(field, big_endian).load(to, from, out);
            }
            Action::Store { to: to @ Place { field: Some(field), .. }, value } => {
                Container::of(field, big_endian).store(to, value, out);
            }
            Action::Call { to, callee, ref arguments } => {
                let Op::Function(function) = out.body.uncast(callee) else {
                    return out.emit(action);
                };
                if !self.library_call(program, function, arguments, to, out) {
                    out.emit(action);
                }
                if program.functions[function].attributes.no_return {
                    out.exit(Exit::Unreachable);
                    out.block = out.new_block();
                }
            }
            _ => out.emit(action),
        }
    }

    fn library_call(
        &mut self,
        program: &Program,
        function: FunctionId,
        arguments: &[ExprId],
        result: Option<RegId>,
        out: &mut Writer,
    ) -> bool {
        let function = &program.functions[function];
        if function.body().is_some() {
            return false;
        }
        let literals: Vec<_> =
            arguments.iter().map(|&argument| literal(program, out.body, argument)).collect();
        let hidden = &mut self.hidden;
        let call = LibraryCall {
            name: &function.symbol.link_name,
            arguments,
            result,
            literal: &|index| literals.get(index).copied().flatten().map(<[u8]>::to_vec),
            symbol: &|name| self.symbols.get(name).copied(),
            hidden: &mut |wanted| {
                let known = hidden
                    .iter()
                    .position(|&other| other == wanted && wanted != Hidden::Allocation);
                let index = known.unwrap_or_else(|| {
                    hidden.push(wanted);
                    hidden.len() - 1
                });
                crate::ir::Id::new(program.objects.len() + index)
            },
        };
        if self.target.expand_call(call, out) {
            return true;
        }
        let returns_number =
            result.filter(|&to| out.body.registers[to].kind != ScalarKind::Pointer);
        match returns_number {
            Some(to) if function.attributes.pure => {
                let unknown = out.unknown(out.body.registers[to]);
                out.assign(to, unknown);
                true
            }
            _ => false,
        }
    }

    /// A body for a library function that is called through a pointer.
    fn wrapper(&mut self, program: &Program, id: FunctionId) -> Option<Body> {
        let function = &program.functions[id];
        let mut body =
            Body { registers: function.parameters.iter().copied().collect(), ..Body::default() };
        let mut out = Writer::new(&mut body, function.symbol.span);
        let arguments: Vec<_> =
            out.body.registers.ids().map(|register| out.register(register)).collect();
        let result = function.result.map(|ty| out.body.registers.push(ty));
        if !self.library_call(program, id, &arguments, result, &mut out) {
            return None;
        }
        let result = result.map(|register| out.register(register));
        out.exit(Exit::Return(result));
        Some(body)
    }
}

fn literal<'a>(program: &'a Program, body: &Body, address: ExprId) -> Option<&'a [u8]> {
    match body.uncast(address) {
        Op::Element { base, index, .. } if body.constant(index) == Some(0) => {
            literal(program, body, base)
        }
        Op::Object(id) => match program.objects.get(id).filter(|object| object.constant)?.storage {
            Storage::Static(ref initializer) => Some(&initializer.bytes),
            _ => None,
        },
        _ => None,
    }
}

/// A lone volatile access in an atomic step becomes an atomic access, which handlers can still
/// come right before.
fn fuse_atomic_accesses(instructions: &mut Vec<Instruction>) {
    let mut index = 0;
    while let [begin, access, end, ..] = &mut instructions[index..] {
        if let (Action::BeginAtomic, Action::EndAtomic) = (&begin.action, &end.action)
            && let Action::Load { from: place, .. } | Action::Store { to: place, .. } =
                &mut access.action
            && place.volatile
            && place.field.is_none()
        {
            place.atomic = true;
            instructions.remove(index + 2);
            instructions.remove(index);
        }
        index += 1;
    }
}

/// Writes code that runs once, before all of a body's own.
fn prepend(body: &mut Body, write: impl FnOnce(&mut Writer)) {
    let entry = BlockId(0);
    let moved = body.blocks.push(body.blocks[entry].clone());
    for block in body.blocks.values_mut() {
        block.exit.retarget(|target| if target == entry { moved } else { target });
    }
    body.blocks[entry].instructions.clear();
    let mut out = Writer { span: body.blocks[entry].exit_span, body, block: entry, step: None };
    write(&mut out);
    out.exit(Exit::Goto(moved));
}

/// Paper, §3.2: an annotated primitive runs as one step.
fn make_atomic(body: &mut Body) {
    for block in body.blocks.ids() {
        if let Exit::Return(_) = body.blocks[block].exit {
            let mut out = Writer { span: body.blocks[block].exit_span, body, block, step: None };
            out.emit(Action::EndAtomic);
            out.emit(Action::Barrier);
        }
    }
    prepend(body, |out| {
        out.emit(Action::BeginAtomic);
        out.emit(Action::Barrier);
    });
}

/// The fewest whole bytes that hold a bit-field.
struct Container {
    ty: Scalar,
    shift: u64,
    width: u8,
    /// The field reaches into a ninth byte, so that no register holds it.
    oversized: bool,
}

impl Container {
    fn of(field: BitField, big_endian: bool) -> Self {
        let end = field.offset + field.width;
        let bits = end.next_multiple_of(8).clamp(8, 64);
        let shift = if big_endian { bits.saturating_sub(end) } else { field.offset };
        Self {
            ty: Scalar::unsigned(bits),
            shift: shift.into(),
            width: field.width.max(1),
            oversized: end > 64,
        }
    }

    fn ones(&self) -> u64 {
        u64::MAX >> (64 - self.width.min(64))
    }

    fn load(&self, to: RegId, from: Place, out: &mut Writer) {
        let ty = out.body.registers[to];
        let whole = out.load(self.ty, from);
        let shifted = out.binary_with(BinaryOp::Shr, whole, self.shift);
        let field = out.binary_with(BinaryOp::And, shifted, self.ones());
        let mut value = out.cast(ty, field);
        if self.oversized {
            value = out.expr(ty, Op::Opaque(whole, whole));
        } else if ty.kind == ScalarKind::Signed && self.width < ty.bits {
            let sign = 1 << (self.width - 1);
            let biased = out.binary_with(BinaryOp::Xor, value, sign);
            value = out.binary_with(BinaryOp::Sub, biased, sign);
        }
        out.assign(to, value);
    }

    fn store(&self, to: Place, value: ExprId, out: &mut Writer) {
        let value = out.cast(self.ty, value);
        let field = out.binary_with(BinaryOp::And, value, self.ones());
        let mut whole = out.binary_with(BinaryOp::Shl, field, self.shift);
        if self.width < self.ty.bits {
            let old = out.load(self.ty, to);
            let others = out.binary_with(BinaryOp::And, old, !(self.ones() << self.shift));
            whole = out.binary(BinaryOp::Or, others, whole);
        }
        out.store(to, whole);
        if self.oversized {
            let address = out.expr(out.ty(to.address), Op::Offset { base: to.address, bytes: 8 });
            let unknown = out.unknown(Scalar::BYTE);
            out.store(Place { address, field: None, ..to }, unknown);
        }
    }
}
