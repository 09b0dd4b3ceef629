//! A translation unit while the Clang side declares its contents.

use std::mem;

use cxx::CxxString;
use rustc_hash::FxHashMap;

use super::convert::{NONE, optional_scalar};
use super::guard::guard;
use super::wire;
use crate::ir::{
    BodyBuilder, Definition, FileId, Function, FunctionId, InitializerBuilder, Layout, LayoutId,
    MAX_TYPE_PARTS, Object, ObjectId, Omission, Patch, PatchValue, Program, Scalar, Shape,
    SourceFile, Span, SpanId, Storage, Table,
};

#[derive(Default)]
pub struct Unit {
    pub(super) program: Program,
    pub(super) body: BodyBuilder,
    /// Why the program is unusable. Once it is, every call does nothing and returns zero.
    pub(super) failure: Option<String>,
    pub(super) sole_declarations: Vec<SpanId>,
    initializer: InitializerBuilder,
    layouts: FxHashMap<Layout, LayoutId>,
    /// For each layout, how many parts a walk of it visits.
    parts: Table<LayoutId, u64>,
}

pub fn new_unit(platform: wire::Platform) -> Box<Unit> {
    let program = Program { platform: platform.into(), ..Program::default() };
    Box::new(Unit { program, ..Unit::default() })
}

impl Unit {
    /// Runs a change to the program, and keeps its panic as the unit's failure.
    pub(super) fn edit<T: Default>(&mut self, change: impl FnOnce(&mut Self) -> T) -> T {
        if self.failure.is_some() {
            return T::default();
        }
        guard(|| change(self)).unwrap_or_else(|panic| {
            self.failure = Some(panic);
            T::default()
        })
    }

    pub fn omit(&mut self, span: u32, message: &CxxString) {
        let omission = Omission { span: SpanId(span), message: message.to_string() };
        self.edit(|unit| unit.program.omissions.push(omission));
    }

    pub fn abandon(&mut self, reason: &CxxString) {
        self.edit(|unit| unit.failure = Some(reason.to_string()));
    }

    pub fn file(&mut self, path: &CxxString, system: bool) -> u32 {
        let file = SourceFile { path: path.to_string(), system, ..SourceFile::default() };
        self.edit(|unit| unit.program.files.push(file).0)
    }

    pub fn span(
        &mut self,
        file: u32,
        caret: wire::Position,
        start: wire::Position,
        end: wire::Position,
    ) -> u32 {
        let (caret, start, end) = (caret.into(), start.into(), end.into());
        self.edit(|unit| unit.program.spans.push(Span { file: FileId(file), caret, start, end }).0)
    }

    fn layout(&mut self, bytes: u32, shape: Shape) -> u32 {
        let parts = shape.parts(&self.parts);
        if parts > MAX_TYPE_PARTS {
            let message =
                format!("a type has over {MAX_TYPE_PARTS} parts; it is taken as plain bytes");
            if self.program.omissions.iter().all(|it| it.message != message) {
                self.program.omissions.push(Omission { span: SpanId::default(), message });
            }
            return self.layout(bytes, Shape::Opaque);
        }
        let add = |layout: &Layout| {
            self.parts.push(parts);
            self.program.layouts.push(layout.clone())
        };
        self.layouts.entry(Layout { bytes, shape }).or_insert_with_key(add).0
    }

    pub fn scalar_layout(&mut self, ty: wire::Scalar) -> u32 {
        self.edit(|unit| unit.layout(Scalar::from(ty).bytes(), Shape::Scalar(ty.into())))
    }

    pub fn array_layout(&mut self, bytes: u32, element: u32, length: u32) -> u32 {
        let length = (length != NONE).then_some(length);
        self.edit(|unit| unit.layout(bytes, Shape::Array { element: LayoutId(element), length }))
    }

    pub fn record_layout(&mut self, bytes: u32, is_union: bool, fields: &[wire::Field]) -> u32 {
        let shape = if is_union { Shape::Union } else { Shape::Struct };
        self.edit(|unit| unit.layout(bytes, shape(fields.iter().map(Into::into).collect())))
    }

    pub fn opaque_layout(&mut self, bytes: u32) -> u32 {
        self.edit(|unit| unit.layout(bytes, Shape::Opaque))
    }

    pub fn object(
        &mut self,
        symbol: wire::Symbol,
        layout: u32,
        volatile: bool,
        constant: bool,
    ) -> u32 {
        self.edit(|unit| {
            let (symbol, layout) = (symbol.into(), LayoutId(layout));
            let object = Object { symbol, layout, storage: Storage::Extern, volatile, constant };
            unit.program.objects.push(object).0
        })
    }

    pub fn note_sole_declaration(&mut self, object: u32) {
        self.edit(|unit| {
            unit.sole_declarations.push(unit.program.objects[ObjectId(object)].symbol.span)
        });
    }

    fn define_object(&mut self, object: u32, storage: impl FnOnce(&mut Self) -> Storage) {
        self.edit(|unit| unit.program.objects[ObjectId(object)].storage = storage(unit));
    }

    pub fn define_local(&mut self, object: u32, function: u32) {
        self.define_object(object, |_| Storage::Local(FunctionId(function)));
    }

    pub fn define_object_alias(&mut self, object: u32, target: u32) {
        self.define_object(object, |_| Storage::Alias(ObjectId(target)));
    }

    pub fn define_static(&mut self, object: u32) {
        self.define_object(object, |unit| {
            Storage::Static(mem::take(&mut unit.initializer).finish())
        });
    }

    pub fn init_bits(&mut self, bit_offset: u64, width: u8, value: u64) {
        let big_endian = self.program.platform.big_endian;
        self.edit(|unit| unit.initializer.write(bit_offset, width, value, big_endian));
    }

    fn init_pointer(&mut self, offset: u32, value: PatchValue) {
        let bytes = self.program.platform.pointer().bytes();
        self.edit(|unit| unit.initializer.patch(Patch { offset, bytes, value }));
    }

    pub fn init_object(&mut self, offset: u32, object: u32, addend: i32) {
        self.init_pointer(offset, PatchValue::Object { object: ObjectId(object), offset: addend });
    }

    pub fn init_function(&mut self, offset: u32, function: u32) {
        self.init_pointer(offset, PatchValue::Function(FunctionId(function)));
    }

    pub fn init_unknown(&mut self, offset: u32, bytes: u32) {
        let patch = Patch { offset, bytes, value: PatchValue::Unknown };
        self.edit(|unit| unit.initializer.patch(patch));
    }

    pub fn function(
        &mut self,
        symbol: wire::Symbol,
        parameters: &[wire::Scalar],
        result: wire::Scalar,
        attributes: wire::Attributes,
    ) -> u32 {
        self.edit(|unit| {
            let function = Function {
                symbol: symbol.into(),
                parameters: parameters.iter().map(|&ty| ty.into()).collect(),
                result: optional_scalar(result),
                attributes: attributes.into(),
                definition: Definition::Extern,
            };
            unit.program.functions.push(function).0
        })
    }

    pub fn define_function_alias(&mut self, function: u32, target: u32) {
        let alias = Definition::Alias(FunctionId(target));
        self.edit(|unit| unit.program.functions[FunctionId(function)].definition = alias);
    }

    pub fn begin_body(&mut self, function: u32) {
        self.edit(|unit| {
            let function = &unit.program.functions[FunctionId(function)];
            unit.body = BodyBuilder::new(&function.parameters, function.symbol.span);
        });
    }

    pub fn end_body(&mut self, function: u32) {
        self.edit(|unit| {
            let body = mem::take(&mut unit.body).finish();
            unit.program.functions[FunctionId(function)].definition = Definition::Body(body);
        });
    }
}
