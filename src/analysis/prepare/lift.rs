//! Gives bodies to the handlers and functions of a whole program that are only machine code.

use rustc_hash::{FxHashMap, FxHashSet};

use super::aliases::{aliased_function, aliased_object};
use super::synthetic;
use crate::ir::{
    Action, Body, Definition, Field, ForeignCode, Function, FunctionId, Initializer, Layout,
    LayoutId, Linkage, Object, ObjectId, Op, Program, RegId, Scalar, ScalarKind, Section, Shape,
    SpanId, StepId, Storage, Symbol, Table, Writer,
};
use crate::target::{Image, LibraryCall, Routine, SectionId, Target};

/// What became of the machine code.
#[derive(Default)]
pub struct Lifting {
    /// For each step of a lifted function, its file and symbol, as in `usb.o at send+0x4`.
    pub steps: FxHashMap<FunctionId, Table<StepId, String>>,
    /// By link name, why a handler or function was not lifted.
    pub refusals: FxHashMap<String, String>,
}

impl Lifting {
    pub fn has(&self, function: FunctionId) -> bool {
        self.steps.contains_key(&function)
    }
}

pub fn lift(program: &mut Program, target: &dyn Target) -> Lifting {
    let mut lifting = Lifting::default();
    let Some(mut files) = program.foreign.take() else { return lifting };
    if files.iter().any(|file| !file.machine.sections.is_empty()) {
        let data = add_data(program, &mut files, target);
        for (function, body, steps) in bodies(program, &files, data, target, &mut lifting) {
            let name = &function.symbol.link_name;
            let declared = program.functions.iter().find(|(_, it)| it.symbol.link_name == *name);
            let id = declared
                .map(|(id, _)| id)
                .unwrap_or_else(|| program.functions.push(function.clone()));
            program.functions[id] = Function { definition: Definition::Body(body), ..function };
            lifting.steps.insert(id, steps);
        }
    }
    program.foreign = Some(files);
    lifting
}

fn bodies(
    program: &mut Program,
    files: &[ForeignCode],
    data: FxHashMap<SectionId, ObjectId>,
    target: &dyn Target,
    lifting: &mut Lifting,
) -> Vec<(Function, Body, Table<StepId, String>)> {
    let register_file = synthetic::add_object(program, "", 0);
    let (program, irregular) = (&*program, called_irregularly(program));
    let is_plain = |id| !irregular.contains(&id) && takes_scalars(&program.functions[id]);
    let symbols = exported(program);
    let image = Image { program, files, symbols, data, register_file, is_plain: &is_plain };
    let mut bodies = Vec::new();
    for name in files.iter().flat_map(|file| &file.functions).filter(|name| *name != "main") {
        let declared = program.functions.iter().find(|(_, it)| it.symbol.link_name == *name);
        let mut function =
            declared.map_or_else(|| synthetic::declaration(name), |(_, it)| it.clone());
        let vector = target.vector(&function, &function);
        let is_wanted = vector.is_some() || declared.is_some() && !has_model(&function, target);
        let entry = image
            .definition(name)
            .filter(|_| is_wanted && function.definition == Definition::Extern);
        let Some(entry) = entry else { continue };
        if declared.is_some_and(|(id, _)| !is_plain(id)) {
            let reason = "it is passed a struct, or other arguments than it is declared with";
            lifting.refusals.insert(name.clone(), reason.into());
            continue;
        }
        // It has no prologue but its own instructions.
        function.attributes.naked = true;
        let (parameters, result, span) =
            (&function.parameters, function.result, function.symbol.span);
        match target.lift(
            &image,
            &Routine { entry, parameters, result, is_handler: vector.is_some(), span },
        ) {
            Ok(lifted) => {
                vector.into_iter().for_each(|vector| function.symbol.name = vector.name);
                bodies.push((function, lifted.body, lifted.steps.map(|&at| image.describe(at))));
            }
            Err(refusal) => {
                let reason = format!("it {}, in {}", refusal.reason, image.describe(refusal.at));
                lifting.refusals.insert(name.clone(), reason);
            }
        }
    }
    bodies
}

fn exported(program: &Program) -> FxHashMap<&str, Op> {
    let objects = program
        .objects
        .iter()
        .map(|(id, it)| (&it.symbol, Op::Object(aliased_object(program, id))));
    let functions = program
        .functions
        .iter()
        .map(|(id, it)| (&it.symbol, Op::Function(aliased_function(program, id))));
    let exported =
        objects.chain(functions).filter(|(symbol, _)| symbol.linkage != Linkage::Internal);
    exported.map(|(symbol, op)| (symbol.link_name.as_str(), op)).collect()
}

/// An executable has the code of the C library too, whose models say more.
fn has_model(function: &Function, target: &dyn Target) -> bool {
    let mut body = Body::default();
    let mut out = Writer::new(&mut body, function.symbol.span);
    let arguments: Vec<_> = function.parameters.iter().map(|&ty| out.unknown(ty)).collect();
    let call = LibraryCall {
        name: &function.symbol.link_name,
        arguments: &arguments,
        result: function.result.map(|ty| out.body.registers.push(ty)),
        literal: &|_| None,
        symbol: &|_| Some(Op::Const(0)),
        hidden: &mut |_| ObjectId::default(),
    };
    function.attributes.pure || target.expand_call(call, &mut out)
}

/// The IR passes a struct as the address of a nameless copy, which is not what the machine does.
fn called_irregularly(program: &Program) -> FxHashSet<FunctionId> {
    let is_copy = |op| {
        let Op::Object(id) = op else { return false };
        let object = &program.objects[id];
        object.symbol.name.is_empty()
            && matches!(object.storage, Storage::Local(_))
            && matches!(program.layouts[object.layout].shape, Shape::Struct(_) | Shape::Union(_))
    };
    let mut irregular = FxHashSet::default();
    for body in program.functions.values().filter_map(Function::body) {
        for action in body.actions() {
            if let Action::Call { callee, arguments, .. } = action
                && let Op::Function(id) = body.uncast(*callee)
                && (arguments.len() != program.functions[id].parameters.len()
                    || arguments.iter().any(|&argument| is_copy(body.uncast(argument))))
            {
                irregular.insert(id);
            }
        }
    }
    irregular
}

/// A function stores each true pointer parameter in its variable, and copies through the others.
fn takes_scalars(function: &Function) -> bool {
    let Some(body) = function.body() else { return true };
    let is_stored = |register: RegId| {
        let is_it = |value| body.uncast(value) == Op::Reg(register);
        body.actions().any(|action| matches!(*action, Action::Store { value, .. } if is_it(value)))
    };
    let mut parameters = function.parameters.iter().zip(body.registers.ids());
    parameters.all(|(ty, register)| ty.kind != ScalarKind::Pointer || is_stored(register))
        && body.exprs.values().all(|expr| expr.op != Op::Variadic)
}

/// Adds an object for each section of variables. Code that stays without IR can name it, if it can
/// get to that file's code. A section that holds addresses gets none.
fn add_data(
    program: &mut Program,
    files: &mut [ForeignCode],
    target: &dyn Target,
) -> FxHashMap<SectionId, ObjectId> {
    let mut data = FxHashMap::default();
    let mut named = Vec::new();
    for (file, code) in files.iter().enumerate().filter(|(_, code)| !code.machine.is_linked) {
        let labels = code.machine.sections.iter().flat_map(|section| &section.labels);
        let exported: Vec<_> =
            labels.filter(|it| it.is_exported).map(|it| it.name.clone()).collect();
        for (index, section) in code.machine.sections.iter().enumerate() {
            if section.is_code || !section.relocations.is_empty() {
                continue;
            }
            let name = format!("{}({})", code.origin, section.name);
            let kept = if target.is_uninitialized(&section.name) { &*section.name } else { "" };
            let symbol = Symbol {
                link_name: name.clone(),
                linkage: Linkage::External,
                section: kept.into(),
                ..synthetic::symbol(&name, SpanId::default())
            };
            let layout = layout_of(program, section);
            let storage =
                Storage::Static(Initializer { bytes: section.bytes.clone(), patches: Vec::new() });
            let object = Object { symbol, layout, storage, volatile: true, constant: false };
            data.insert((file, index), program.objects.push(object));
            named.push((name, exported.clone()));
        }
    }
    for references in files.iter_mut().filter_map(|code| code.references.as_mut()) {
        for (name, exported) in &named {
            if exported.iter().any(|it| references.contains(it)) {
                references.push(name.clone());
            }
        }
    }
    data
}

/// A field from each label to the next. Two bytes are one number, so that they can hold an address.
fn layout_of(program: &mut Program, section: &Section) -> LayoutId {
    let mut starts: Vec<_> =
        section.labels.iter().map(|it| (it.offset, it.name.as_str())).collect();
    starts.insert(starts.partition_point(|(offset, _)| *offset == 0), (0, ""));
    starts.retain(|(offset, _)| *offset < section.size);
    starts.dedup_by_key(|(offset, _)| *offset);
    let ends = starts.iter().skip(1).map(|(offset, _)| *offset).chain([section.size]);
    let mut add = |bytes, shape| program.layouts.push(Layout { bytes, shape });
    let element = add(1, Shape::Scalar(Scalar::BYTE));
    let fields = starts.iter().zip(ends).map(|(&(offset, name), end)| {
        let layout = match end - offset {
            1 => element,
            2 => add(2, Shape::Scalar(Scalar::unsigned(16))),
            bytes => add(bytes, Shape::Array { element, length: Some(bytes) }),
        };
        Field { name: name.into(), offset, layout }
    });
    let shape = Shape::Struct(fields.collect());
    add(section.size, shape)
}
