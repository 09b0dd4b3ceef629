//! A readable dump of a program that has passed [`verify`](super::verify).
//!
//! Globals are `@name`, locals `%name`, registers `r0`, blocks `b0` and steps `#0`. A nameless
//! object has its index for a name. Each instruction ends with its step, line and column.

use super::code::{Action, BinaryOp, Body, Comparison, Exit, Extent, Op, Place};
use super::ids::{ExprId, FunctionId, LayoutId, ObjectId, OrderId, RegId, SpanId};
use super::order::Order;
use super::program::{Definition, Initializer, PatchValue, Program, Shape, Storage, Symbol};
use super::scalar::{Scalar, ScalarKind};

/// Parts of layouts and order trees that lie deeper are shown as `...`.
const MAX_NESTING: u32 = 24;

pub fn print(program: &Program) -> String {
    let platform = &program.platform;
    let mut text = format!("platform {} {}\n", platform.architecture, platform.device);
    text.extend(program.objects.ids().map(|id| object(program, id) + "\n"));
    text.extend(program.functions.ids().map(|id| print_function(program, id)));
    text
}

pub fn print_function(program: &Program, id: FunctionId) -> String {
    let function = &program.functions[id];
    let parameters = function.parameters.iter().enumerate();
    let parameters = list(parameters, |(index, &ty)| format!("r{index}: {}", scalar(ty)));
    let mut text = format!("function {}({parameters})", function_name(program, id));
    text.extend(function.result.map(|ty| format!(" -> {}", scalar(ty))));
    text += &symbol(&function.symbol);
    let attributes = function.attributes;
    text += &flags(&[
        (attributes.signal, "signal"),
        (attributes.interrupt, "interrupt"),
        (attributes.naked, "naked"),
        (attributes.no_return, "noreturn"),
        (attributes.pure, "pure"),
        (attributes.used, "used"),
        (attributes.atomic, "atomic"),
        (attributes.optimized, "optimized"),
    ]);
    text.extend(attributes.constructor.map(|priority| format!(" constructor({priority})")));
    match &function.definition {
        Definition::Extern => format!("{text} extern\n"),
        Definition::Alias(target) => format!("{text} alias {}\n", function_name(program, *target)),
        Definition::Body(body) => format!("{text} {{\n{}}}\n", Code { program, body }.print()),
    }
}

fn list<T>(items: impl IntoIterator<Item = T>, show: impl FnMut(T) -> String) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(", ")
}

fn flags(flags: &[(bool, &str)]) -> String {
    flags.iter().filter(|(set, _)| *set).flat_map(|(_, name)| [" ", name]).collect()
}

fn scalar(ty: Scalar) -> String {
    match ty.kind {
        ScalarKind::Unsigned => format!("u{}", ty.bits),
        ScalarKind::Signed => format!("i{}", ty.bits),
        ScalarKind::Pointer => "ptr".to_owned(),
    }
}

fn constant(ty: Scalar, bits: u64) -> String {
    match ty.kind {
        ScalarKind::Unsigned | ScalarKind::Signed => ty.value_of(bits).to_string(),
        ScalarKind::Pointer => format!("{bits:#x}"),
    }
}

fn symbol(symbol: &Symbol) -> String {
    let mut text = format!(" {:?}", symbol.linkage).to_lowercase();
    if !symbol.link_name.is_empty() && symbol.link_name != symbol.name {
        text += &format!(" link({})", symbol.link_name);
    }
    if !symbol.section.is_empty() {
        text += &format!(" section({})", symbol.section);
    }
    text
}

fn function_name(program: &Program, id: FunctionId) -> String {
    format!("@{}", program.functions[id].symbol.name)
}

fn object_name(program: &Program, id: ObjectId) -> String {
    let object = &program.objects[id];
    let sigil = if matches!(object.storage, Storage::Local(_)) { '%' } else { '@' };
    match object.symbol.name.as_str() {
        "" => format!("{sigil}{}", id.0),
        name => format!("{sigil}{name}"),
    }
}

fn object(program: &Program, id: ObjectId) -> String {
    let object = &program.objects[id];
    let linkage = symbol(&object.symbol);
    let storage = match &object.storage {
        Storage::Extern => format!("{linkage} extern"),
        Storage::Static(contents) => format!("{linkage} = {}", initializer(program, contents)),
        Storage::Local(function) => format!(" in {}", function_name(program, *function)),
        Storage::Alias(target) => format!("{linkage} alias {}", object_name(program, *target)),
    };
    let qualifiers = flags(&[(object.volatile, "volatile"), (object.constant, "constant")]);
    let layout = layout(program, object.layout, 0);
    format!("object {}: {layout}{qualifiers}{storage}", object_name(program, id))
}

fn layout(program: &Program, id: LayoutId, depth: u32) -> String {
    let bytes = program.layouts[id].bytes;
    let (keyword, fields) = match &program.layouts[id].shape {
        _ if depth > MAX_NESTING => return "...".to_owned(),
        Shape::Scalar(ty) => return scalar(*ty),
        Shape::Opaque => return format!("opaque({bytes})"),
        Shape::Array { element, length } => {
            let length = length.map_or("?".to_owned(), |length| length.to_string());
            return format!("[{length} x {}]", layout(program, *element, depth + 1));
        }
        Shape::Struct(fields) => ("struct", fields),
        Shape::Union(fields) => ("union", fields),
    };
    let fields = list(fields, |field| {
        format!("{}+{}: {}", field.name, field.offset, layout(program, field.layout, depth + 1))
    });
    format!("{keyword}({bytes}) {{{fields}}}")
}

fn initializer(program: &Program, initializer: &Initializer) -> String {
    let bytes: Vec<_> = initializer.bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    let mut text = format!("[{}]", bytes.join(" "));
    for patch in &initializer.patches {
        let value = match patch.value {
            PatchValue::Object { object, offset } => {
                format!("{}{offset:+}", object_name(program, object))
            }
            PatchValue::Function(function) => function_name(program, function),
            PatchValue::Unknown => format!("unknown({})", patch.bytes),
        };
        text += &format!(", +{}: {value}", patch.offset);
    }
    text
}

fn binary_sign(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "+",
        BinaryOp::Sub => "-",
        BinaryOp::Mul => "*",
        BinaryOp::Div => "/",
        BinaryOp::Rem => "%",
        BinaryOp::And => "&",
        BinaryOp::Or => "|",
        BinaryOp::Xor => "^",
        BinaryOp::Shl => "<<",
        BinaryOp::Shr => ">>",
    }
}

fn comparison_sign(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Eq => "==",
        Comparison::Ne => "!=",
        Comparison::Lt => "<",
        Comparison::Le => "<=",
        Comparison::Gt => ">",
        Comparison::Ge => ">=",
    }
}

struct Code<'a> {
    program: &'a Program,
    body: &'a Body,
}

impl Code<'_> {
    fn print(&self) -> String {
        let mut text = String::new();
        for (id, block) in self.body.blocks.iter() {
            text += &format!("b{}:\n", id.0);
            for instruction in &block.instructions {
                text += &format!("  {}", self.action(&instruction.action));
                text.extend(instruction.step.map(|step| format!(" #{}", step.0)));
                text += &self.position(instruction.span);
            }
            text += &format!("  {}{}", self.exit(&block.exit), self.position(block.exit_span));
        }
        for full in &self.body.full_expressions {
            text += &format!("order {}{}", self.order(full.root, 0), self.position(full.span));
        }
        text
    }

    fn position(&self, span: SpanId) -> String {
        let caret = self.program.spans[span].caret;
        format!("  ; {}:{}\n", caret.line, caret.column)
    }

    fn expr(&self, id: ExprId) -> String {
        let ty = self.body.exprs[id].ty;
        let infix =
            |left, sign, right| format!("({} {sign} {})", self.expr(left), self.expr(right));
        match self.body.exprs[id].op {
            Op::Const(bits) => constant(ty, bits),
            Op::Reg(register) => format!("r{}", register.0),
            Op::Object(object) => object_name(self.program, object),
            Op::Function(function) => function_name(self.program, function),
            Op::Binary(op, left, right) => infix(left, binary_sign(op), right),
            Op::Compare(how, left, right) => infix(left, comparison_sign(how), right),
            Op::Cast(value) => format!("{}({})", scalar(ty), self.expr(value)),
            Op::Offset { base, bytes } => format!("{}{bytes:+}", self.expr(base)),
            Op::Element { base, index, stride, length } => {
                let length = length.map(|length| format!(" of {length}")).unwrap_or_default();
                format!("{}[{}{length} x {stride}]", self.expr(base), self.expr(index))
            }
            Op::Unknown => "unknown".to_owned(),
            Op::Opaque(left, right) => format!("opaque({}, {})", self.expr(left), self.expr(right)),
            Op::Variadic => "variadic".to_owned(),
        }
    }

    fn result(&self, register: RegId) -> String {
        format!("r{}: {}", register.0, scalar(self.body.registers[register]))
    }

    fn place(&self, place: &Place) -> String {
        let mut text = if place.volatile { "volatile " } else { "" }.to_owned();
        text += &self.expr(place.address);
        text.extend(place.field.map(|field| format!(" bits({}, {})", field.offset, field.width)));
        text.extend((place.align > 1).then(|| format!(" align({})", place.align)));
        text
    }

    fn extent(&self, extent: Extent) -> String {
        match extent {
            Extent::Exactly(bytes) => format!("{} bytes", self.expr(bytes)),
            Extent::AtMost(bytes) => format!("at most {} bytes", self.expr(bytes)),
            Extent::Unbounded => "unbounded".to_owned(),
        }
    }

    fn action(&self, action: &Action) -> String {
        match action {
            Action::Assign { to, value } => format!("{} = {}", self.result(*to), self.expr(*value)),
            Action::Load { to, from } => {
                format!("{} = load {}", self.result(*to), self.place(from))
            }
            Action::Store { to, value } => {
                let ty = scalar(self.body.exprs[*value].ty);
                format!("store {ty} {} <- {}", self.place(to), self.expr(*value))
            }
            Action::Copy { to, from, bytes } => {
                format!("copy {} <- {}, {}", self.place(to), self.place(from), self.extent(*bytes))
            }
            Action::Fill { to, byte, bytes } => {
                format!("fill {} <- {}, {}", self.place(to), self.expr(*byte), self.extent(*bytes))
            }
            Action::Scan { to, from, bytes } => {
                format!("{} = scan {}, {}", self.result(*to), self.place(from), self.extent(*bytes))
            }
            Action::Declare(object) => format!("declare {}", object_name(self.program, *object)),
            Action::Call { to, callee, arguments } => {
                let result = to.map(|to| self.result(to) + " = ").unwrap_or_default();
                let arguments = list(arguments, |&argument| self.expr(argument));
                format!("{result}call {}({arguments})", self.expr(*callee))
            }
            Action::Asm(asm) => {
                let operands = list(&asm.operands, |operand| {
                    let mut text = format!("{:?}", operand.constraint);
                    text.extend(operand.input.map(|input| format!(" {}", self.expr(input))));
                    text.extend(operand.output.map(|to| format!(" -> {}", self.result(to))));
                    text
                });
                format!("asm {:?} ({operands}) clobbers({})", asm.template, asm.clobbers.join(", "))
            }
            Action::Barrier => "barrier".to_owned(),
            Action::BeginAtomic => "begin atomic".to_owned(),
            Action::EndAtomic => "end atomic".to_owned(),
            Action::Sleep => "sleep".to_owned(),
            Action::External => "external".to_owned(),
            Action::Assert(condition) => format!("assert {}", self.expr(*condition)),
            Action::Assume(condition) => format!("assume {}", self.expr(*condition)),
            Action::Remark(message) => format!("remark {message:?}"),
            Action::Unmodelled(name) => format!("unmodelled {name:?}"),
        }
    }

    fn exit(&self, exit: &Exit) -> String {
        match exit {
            Exit::Goto(target) => format!("goto b{}", target.0),
            Exit::Branch { condition, then, otherwise } => {
                format!("if {} then b{} else b{}", self.expr(*condition), then.0, otherwise.0)
            }
            Exit::Switch { value, cases, default } => {
                let ty = self.body.exprs[*value].ty;
                let cases = list(cases, |case| {
                    let mut text = constant(ty, case.low);
                    if case.high != case.low {
                        text += &format!("..={}", constant(ty, case.high));
                    }
                    format!("{text}: b{}", case.target.0)
                });
                format!("switch {} {{{cases}}} else b{}", self.expr(*value), default.0)
            }
            Exit::Choose(targets) => format!("choose {}", list(targets, |to| format!("b{}", to.0))),
            Exit::Return(Some(value)) => format!("return {}", self.expr(*value)),
            Exit::Return(None) => "return".to_owned(),
            Exit::Unreachable => "unreachable".to_owned(),
        }
    }

    fn order(&self, id: OrderId, depth: u32) -> String {
        let part = |part: &OrderId| self.order(*part, depth + 1);
        let optional = |id: &Option<OrderId>| id.as_ref().map_or("_".to_owned(), part);
        match &self.body.orders[id] {
            _ if depth > MAX_NESTING => "...".to_owned(),
            Order::Read(step) => format!("#{}", step.0),
            Order::Sequenced(parts) => format!("sequenced({})", list(parts, part)),
            Order::Then(first, second) => format!("then({}, {})", part(first), part(second)),
            Order::Unsequenced(parts, _) => format!("unsequenced({})", list(parts, part)),
            Order::Call { operands, step } => format!("call#{}({})", step.0, optional(operands)),
            Order::Assign { lvalue, value, store, .. } => {
                format!("assign#{}({}, {})", store.0, optional(lvalue), optional(value))
            }
        }
    }
}
