//! Rewrites inline assembly, library calls, bit-fields and annotations as plain instructions.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::aliases::{aliased_function, aliased_object};
use super::bit_field::Container;
use super::handlers::{Handler, HandlerId};
use super::wrap::{make_atomic, make_interruptible};
use super::{foreign, synthetic};
use crate::ir::{
    Action, BlockId, Body, Definition, Exit, ExprId, FunctionId, Id, Instruction, ObjectId, Op,
    PatchValue, Place, Program, RegId, Scalar, ScalarKind, SpanId, Storage, Table, Writer,
};
use crate::target::{Hidden, LibraryCall, Target};

/// The library functions that use an object of the libraries' own memory at a place in the source.
pub type LibraryCalls = FxHashMap<(SpanId, ObjectId), BTreeSet<String>>;

/// Returns the objects that it added for the libraries' own memory, and their users.
pub fn expand(
    program: &mut Program,
    handlers: &Table<HandlerId, Handler>,
    target: &dyn Target,
) -> (FxHashMap<ObjectId, Hidden>, LibraryCalls) {
    for &(name, pointers) in target.library_pointers() {
        synthetic::define_pointers(program, name, pointers);
    }
    let mut expander = Expander {
        target,
        symbols: symbols(program),
        hidden: Vec::new(),
        calls: LibraryCalls::default(),
    };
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
        if handlers.values().any(|handler| handler.function == id && handler.vector.interruptible) {
            let (pointer, flag) = (program.platform.pointer(), target.interrupt_flag());
            make_interruptible(&mut body, function.symbol.span, pointer, flag);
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
    (expander.hidden.into_iter().map(add).collect(), expander.calls)
}

/// The functions that are named other than as the callee of a call.
pub fn address_taken(program: &Program) -> Vec<FunctionId> {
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
    calls: LibraryCalls,
}

impl Expander<'_> {
    fn push_hidden(all: &mut Vec<Hidden>, program: &Program, hidden: Hidden) -> ObjectId {
        all.push(hidden);
        ObjectId::new(program.objects.len() + all.len() - 1)
    }

    fn block(&mut self, program: &Program, body: &mut Body, block: BlockId) {
        let mut instructions = std::mem::take(&mut body.blocks[block].instructions);
        fuse_atomic_accesses(&mut instructions);
        self.target.connect_asm(&mut instructions);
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
        let least_bits = |place: Place, ty: Scalar| {
            let is_whole = place.volatile && u32::from(place.align) >= ty.bytes();
            if is_whole && self.target.has_bit_field_containers() { ty.bits } else { 8 }
        };
        match action {
            Action::Asm(asm) => {
                self.target.expand_asm(&asm, &|name| self.symbols.get(name).copied(), out)
            }
            Action::Load { to, from: from @ Place { field: Some(field), .. } } => {
                let bits = least_bits(from, out.body.registers[to]);
                Container::of(field, bits, big_endian).load(to, from, out);
            }
            Action::Store { to: to @ Place { field: Some(field), .. }, value } => {
                Container::of(field, least_bits(to, out.ty(value)), big_endian)
                    .store(to, value, out);
            }
            Action::Call { to, callee, ref arguments } => {
                let Op::Function(function) = out.body.uncast(callee) else {
                    return out.emit(action);
                };
                if !self.library_call(program, function, arguments, to, out) {
                    out.emit(action);
                    let callee = &program.functions[function];
                    if callee.body().is_none()
                        && foreign::definer(program, callee)
                            .is_some_and(|code| code.enables_interrupts)
                    {
                        out.maybe(|out| {
                            synthetic::set_flag(
                                out,
                                program.platform.pointer(),
                                self.target.interrupt_flag(),
                                true,
                            )
                        });
                    }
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
        if function.body().is_some() && !self.target.replaces(function) {
            return false;
        }
        let literals: Vec<_> =
            arguments.iter().map(|&argument| literal(program, out.body, argument)).collect();
        let span = out.span;
        let call = LibraryCall {
            name: &function.symbol.link_name,
            arguments,
            result,
            literal: &|index| literals.get(index).copied().flatten().map(<[u8]>::to_vec),
            symbol: &|name| self.symbols.get(name).copied(),
            hidden: &mut |wanted| {
                let is_shared = wanted != Hidden::Allocation;
                let known = self.hidden.iter().position(|&other| is_shared && other == wanted);
                let object = known.map_or_else(
                    || Self::push_hidden(&mut self.hidden, program, wanted),
                    |index| ObjectId::new(program.objects.len() + index),
                );
                self.calls.entry((span, object)).or_default().insert(function.symbol.name.clone());
                object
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
