//! Objects, functions and instructions that stand for something outside the source.

use crate::ir::{
    Action, Attributes, Body, Definition, Function, FunctionId, Initializer, Layout, LayoutId,
    Linkage, Object, ObjectId, Op, Place, Program, Scalar, Shape, SpanId, Storage, Symbol, Writer,
};
use crate::target::Bits;

pub fn symbol(name: &str, span: SpanId) -> Symbol {
    Symbol {
        name: name.into(),
        link_name: String::new(),
        linkage: Linkage::Internal,
        section: String::new(),
        span,
    }
}

/// Adds an array of null pointers or, with none, an object of unknown size and contents.
pub fn add_object(program: &mut Program, name: &str, pointers: u32) -> ObjectId {
    let (layout, storage) =
        (pointer_array(program, pointers), Storage::Static(Initializer::default()));
    program.objects.push(Object {
        symbol: symbol(name, SpanId::default()),
        layout,
        storage,
        volatile: false,
        constant: false,
    })
}

/// Gives a library's array of null pointers a definition, unless the program has its own.
pub fn define_pointers(program: &mut Program, link_name: &str, pointers: u32) {
    let known = program
        .objects
        .iter()
        .find(|(_, object)| object.symbol.link_name == link_name)
        .map(|(id, _)| id);
    if known.is_some_and(|id| program.objects[id].storage != Storage::Extern) {
        return;
    }
    let id = known.unwrap_or_else(|| add_object(program, "", 0));
    let layout = pointer_array(program, pointers);
    let object = &mut program.objects[id];
    (object.layout, object.storage) = (layout, Storage::Static(Initializer::default()));
    (object.symbol.link_name, object.symbol.linkage) = (link_name.into(), Linkage::External);
}

fn pointer_array(program: &mut Program, length: u32) -> LayoutId {
    if length == 0 {
        return program.layouts.push(Layout { bytes: 0, shape: Shape::Opaque });
    }
    let pointer = program.platform.pointer();
    let element =
        program.layouts.push(Layout { bytes: pointer.bytes(), shape: Shape::Scalar(pointer) });
    program.layouts.push(Layout {
        bytes: length * pointer.bytes(),
        shape: Shape::Array { element, length: Some(length) },
    })
}

pub fn add_function(program: &mut Program, name: &str, span: SpanId, body: Body) -> FunctionId {
    program.functions.push(Function {
        symbol: symbol(name, span),
        parameters: Vec::new(),
        result: None,
        attributes: Attributes::default(),
        definition: Definition::Body(body),
    })
}

pub fn register(out: &mut Writer, pointer: Scalar, address: u32) -> Place {
    Place::volatile(out.expr(pointer, Op::Const(address.into())))
}

/// Sets or clears the interrupt flag, between barriers.
pub fn set_flag(out: &mut Writer, pointer: Scalar, flag: Bits, on: bool) {
    let place = register(out, pointer, flag.address);
    let value = out.constant(Scalar::BYTE, if on { flag.mask.into() } else { 0 });
    out.emit(Action::Barrier);
    out.store(place, value);
    out.emit(Action::Barrier);
}

pub fn declaration(link_name: &str) -> Function {
    Function {
        symbol: Symbol { link_name: link_name.into(), ..symbol("", SpanId::default()) },
        parameters: Vec::new(),
        result: None,
        attributes: Attributes::default(),
        definition: Definition::Extern,
    }
}
