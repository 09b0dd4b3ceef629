//! What code without IR can reach: the other files, for one file alone; assembly and binary
//! libraries, for a whole program.

use rustc_hash::FxHashSet;

use super::handlers::{Handler, Presumption};
use super::synthetic::declaration;
use super::{Lifting, synthetic};
use crate::ir::{
    Action, Body, Exit, Extent, ForeignCode, Function, FunctionId, Linkage, ObjectId, Op, Place,
    Program, Scalar, ScalarKind, Shape, SpanId, Storage, Symbol, Table, Writer,
};
use crate::target::{Target, Vector};

fn can_name(code: &ForeignCode, symbol: &Symbol) -> bool {
    symbol.linkage != Linkage::Internal
        && code.references.as_ref().is_none_or(|names| names.contains(&symbol.link_name))
}

/// The code that defines a function which has no IR, if that is known.
pub fn definer<'a>(program: &'a Program, function: &Function) -> Option<&'a ForeignCode> {
    program
        .foreign
        .as_ref()?
        .iter()
        .find(|code| code.functions.contains(&function.symbol.link_name))
}

/// What a called function that has no IR may use by name.
pub struct Nameable {
    pub objects: Table<ObjectId, bool>,
    pub functions: Table<FunctionId, bool>,
}

impl Nameable {
    pub fn new(program: &Program) -> Self {
        let mut called = FxHashSet::default();
        for body in program.functions.values().filter_map(Function::body) {
            for operand in body.actions().flat_map(Action::operands) {
                body.walk(operand, &mut |_, op| {
                    if let Op::Function(id) = op
                        && program.functions[id].body().is_none()
                    {
                        called.insert(id);
                    }
                });
            }
        }
        let unknown = ForeignCode::default();
        let mut codes: Vec<_> =
            called.iter().map(|&id| definer(program, &program.functions[id])).collect();
        if program.foreign.is_none() {
            codes.push(None);
        }
        // Where the other files are all known, code that is missing is a library's, and calls none of them.
        let calls = |symbol: &Symbol| {
            program.foreign.is_none()
                || codes
                    .iter()
                    .flatten()
                    .any(|code| code.references.is_some() && can_name(code, symbol))
        };
        Self {
            objects: program.objects.map(|object| {
                codes.iter().any(|code| can_name(code.unwrap_or(&unknown), &object.symbol))
            }),
            functions: program.functions.map(|function| calls(&function.symbol)),
        }
    }
}

/// The handlers that have no IR, with bodies for what they are presumed to do.
pub fn handlers(program: &mut Program, lifting: &Lifting, target: &dyn Target) -> Vec<Handler> {
    let mut handlers = Vec::new();
    let mut unclaimed: Vec<_> = program
        .objects
        .iter()
        .filter(|(_, object)| object.volatile && object.storage == Storage::Extern)
        .map(|(id, _)| id)
        .collect();
    for code in program.foreign.clone().unwrap_or_default() {
        let objects = program.objects.iter().filter(|(_, object)| {
            !matches!(object.storage, Storage::Local(_) | Storage::Alias(_))
                && !object.constant
                && can_name(&code, &object.symbol)
        });
        let objects: Vec<_> = objects.map(|(id, _)| id).collect();
        let callees = program.functions.iter().filter(|&(id, function)| {
            function.body().is_some()
                && !lifting.has(id)
                && code.references.is_some()
                && can_name(&code, &function.symbol)
        });
        let callees: Vec<_> = callees.map(|(id, _)| id).collect();
        for name in &code.functions {
            let declared = declaration(name);
            let Some(vector) = target.vector(&declared, &declared) else { continue };
            unclaimed.retain(|id| !objects.contains(id));
            if lifting.steps.keys().any(|&id| program.functions[id].symbol.link_name == *name) {
                continue;
            }
            let function = stand_in(program, &vector.name, &objects, &callees);
            let vector = Vector { interruptible: false, ..vector };
            handlers.push(Handler {
                function,
                vector,
                presumption: Some(Presumption::NoIr {
                    origin: code.origin.clone(),
                    link_name: name.clone(),
                }),
            });
        }
    }
    if !unclaimed.is_empty() {
        let name = "a handler in another file";
        let vector = Vector::new(name.into(), target.presumed_priority());
        handlers.push(Handler {
            function: stand_in(program, name, &unclaimed, &[]),
            vector,
            presumption: Some(Presumption::Volatile),
        });
    }
    handlers
}

/// A function that reads and writes `objects` and what they point to, and may call `callees`.
fn stand_in(
    program: &mut Program,
    name: &str,
    objects: &[ObjectId],
    callees: &[FunctionId],
) -> FunctionId {
    let pointer = program.platform.pointer();
    let span = objects.first().map_or(SpanId::default(), |&id| program.objects[id].symbol.span);
    let mut body = Body::default();
    let mut out = Writer::new(&mut body, span);
    for &id in objects {
        let object = &program.objects[id];
        out.span = object.symbol.span;
        let place = Place::volatile(out.expr(pointer, Op::Object(id)));
        if matches!(
            program.layouts[object.layout].shape,
            Shape::Scalar(Scalar { kind: ScalarKind::Pointer, .. })
        ) {
            let target = out.load(pointer, place);
            use_all_of(Place::volatile(target), &mut out);
        }
        use_all_of(place, &mut out);
    }
    for &callee in callees {
        out.maybe(|out| {
            let callee = out.expr(pointer, Op::Function(callee));
            out.emit(Action::Call { to: None, callee, arguments: Vec::new() });
        });
    }
    out.exit(Exit::Return(None));
    synthetic::add_function(program, name, span, body)
}

fn use_all_of(place: Place, out: &mut Writer) {
    let (byte, to) = (out.unknown(Scalar::BYTE), out.body.registers.push(Scalar::BYTE));
    out.emit(Action::Fill { to: place, byte, bytes: Extent::Unbounded });
    out.emit(Action::Scan { to, from: place, bytes: Extent::Unbounded });
}
