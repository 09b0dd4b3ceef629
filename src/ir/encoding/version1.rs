//! Format 1, field by field.
//!
//! The tags, the order of fields and their types here are frozen, whatever becomes of the IR's own
//! types: a change to those stops this file from compiling until it says how old files map to them.
//! To store more, add a format and keep reading this one.

use super::wire::{Input, Output, Series, Wire, choices, indices, records};
use crate::ir::code::{
    Action, Asm, AsmOperand, BinaryOp, BitField, Block, Body, Case, Comparison, Exit, Expr, Extent,
    Instruction, Op, Place,
};
use crate::ir::ids::{
    BlockId, ExprId, FileId, FunctionId, LayoutId, ObjectId, OrderId, RegId, SpanId, StepId, Table,
};
use crate::ir::order::{FullExpression, Order};
use crate::ir::program::{
    Attributes, Definition, Field, Function, Initializer, Layout, Linkage, Object, Omission, Patch,
    PatchValue, Platform, Position, Program, Shape, SourceFile, Span, Storage, Symbol,
};
use crate::ir::scalar::{Scalar, ScalarKind};

indices! {
    FileId, LayoutId, ObjectId, FunctionId;
    SpanId in Span, ExprId in Expr, RegId in Register, BlockId in Block, StepId in Step,
    OrderId in Order
}

impl Wire for Position {
    fn put(&self, output: &mut Output) {
        output.put_next(Series::Line, self.line);
        u32::put(&self.column, output);
    }
    fn get(input: &mut Input) -> Option<Self> {
        Some(Self { line: input.get_next(Series::Line)?, column: u32::get(input)? })
    }
}

records! {
    Program {
        platform: Platform,
        files: Table<FileId, SourceFile>,
        spans: Table<SpanId, Span>,
        layouts: Table<LayoutId, Layout>,
        objects: Table<ObjectId, Object>,
        functions: Table<FunctionId, Function>,
        omissions: Vec<Omission>,
    } @unstored { foreign: None }
    Platform {
        architecture: String, device: String, pointer_bits: u8, int_bits: u8, big_endian: bool,
    }
    SourceFile { path: String, system: bool, directory: String, checksum: Option<u32> }
    Span { file: FileId, caret: Position, start: Position, end: Position }
    Omission { span: SpanId, message: String }
    Scalar { bits: u8, kind: ScalarKind }
    Layout { bytes: u32, shape: Shape }
    Field { name: String, offset: u32, layout: LayoutId }
    Symbol { name: String, link_name: String, linkage: Linkage, section: String, span: SpanId }
    Object { symbol: Symbol, layout: LayoutId, storage: Storage, volatile: bool, constant: bool }
    Initializer { bytes: Vec<u8>, patches: Vec<Patch> }
    Patch { offset: u32, bytes: u32, value: PatchValue }
    Function {
        symbol: Symbol,
        parameters: Vec<Scalar>,
        result: Option<Scalar>,
        attributes: Attributes,
        definition: Definition,
    }
    Attributes {
        signal: bool, interrupt: bool, naked: bool, no_return: bool, pure: bool, used: bool,
        atomic: bool, optimized: bool, constructor: Option<u16>,
    }
    Body {
        registers: Table<RegId, Scalar>,
        exprs: Table<ExprId, Expr>,
        blocks: Table<BlockId, Block>,
        orders: Table<OrderId, Order>,
        full_expressions: Vec<FullExpression>,
    }
    Expr { ty: Scalar, op: Op }
    Block { instructions: Vec<Instruction>, exit: Exit, exit_span: SpanId }
    Instruction { action: Action, span: SpanId, step: Option<StepId> }
    Place {
        address: ExprId, volatile: bool, align: u8, field: Option<BitField>,
    } @unstored { atomic: false, exclusive: false }
    BitField { offset: u8, width: u8 }
    Case { low: u64, high: u64, target: BlockId }
    Asm { template: String, operands: Vec<AsmOperand>, clobbers: Vec<String> }
    AsmOperand { constraint: String, input: Option<ExprId>, output: Option<RegId> }
    FullExpression { root: OrderId, span: SpanId }
}

choices! {
    ScalarKind { 0 => Unsigned, 1 => Signed, 2 => Pointer, }
    Shape {
        0 => Scalar(ty: Scalar),
        1 => Array { element: LayoutId, length: Option<u32> },
        2 => Struct(fields: Vec<Field>),
        3 => Union(fields: Vec<Field>),
        4 => Opaque,
    }
    Linkage { 0 => Internal, 1 => External, 2 => Weak, 3 => Common, 4 => Inline, }
    Storage {
        0 => Extern,
        1 => Static(contents: Initializer),
        2 => Local(function: FunctionId),
        3 => Alias(target: ObjectId),
    }
    PatchValue {
        0 => Object { object: ObjectId, offset: i32 },
        1 => Function(function: FunctionId),
        2 => Unknown,
    }
    Definition { 0 => Extern, 1 => Body(body: Body), 2 => Alias(target: FunctionId), }
    Op {
        0 => Const(bits: u64),
        1 => Reg(register: RegId),
        2 => Object(object: ObjectId),
        3 => Function(function: FunctionId),
        4 => Binary(op: BinaryOp, left: ExprId, right: ExprId),
        5 => Compare(how: Comparison, left: ExprId, right: ExprId),
        6 => Cast(operand: ExprId),
        7 => Offset { base: ExprId, bytes: i32 },
        8 => Element { base: ExprId, index: ExprId, stride: i32, length: Option<u32> },
        9 => Unknown,
        10 => Opaque(left: ExprId, right: ExprId),
        11 => Variadic,
    }
    BinaryOp {
        0 => Add, 1 => Sub, 2 => Mul, 3 => Div, 4 => Rem, 5 => And, 6 => Or, 7 => Xor, 8 => Shl,
        9 => Shr,
    }
    Comparison { 0 => Eq, 1 => Ne, 2 => Lt, 3 => Le, 4 => Gt, 5 => Ge, }
    Action {
        0 => Assign { to: RegId, value: ExprId },
        1 => Load { to: RegId, from: Place },
        2 => Store { to: Place, value: ExprId },
        3 => Copy { to: Place, from: Place, bytes: Extent },
        4 => Fill { to: Place, byte: ExprId, bytes: Extent },
        5 => Scan { to: RegId, from: Place, bytes: Extent },
        6 => Declare(object: ObjectId),
        7 => Call { to: Option<RegId>, callee: ExprId, arguments: Vec<ExprId> },
        8 => Asm(asm: Box<Asm>),
        9 => Barrier,
        10 => BeginAtomic,
        11 => EndAtomic,
        12 => Sleep,
        13 => Assert(condition: ExprId),
        14 => Assume(condition: ExprId),
        15 => Remark(message: String),
        16 => Unmodelled(name: String),
    } @unstored { Action::External }
    Extent { 0 => Exactly(bytes: ExprId), 1 => AtMost(bytes: ExprId), 2 => Unbounded, }
    Exit {
        0 => Goto(target: BlockId),
        1 => Branch { condition: ExprId, then: BlockId, otherwise: BlockId },
        2 => Switch { value: ExprId, cases: Vec<Case>, default: BlockId },
        3 => Choose(targets: Vec<BlockId>),
        4 => Return(value: Option<ExprId>),
        5 => Unreachable,
    }
    Order {
        0 => Read(step: StepId),
        1 => Sequenced(parts: Vec<OrderId>),
        2 => Then(first: OrderId, second: OrderId),
        3 => Unsequenced(parts: Vec<OrderId>, span: SpanId),
        4 => Call { operands: Option<OrderId>, step: StepId },
        5 => Assign { lvalue: Option<OrderId>, value: Option<OrderId>, store: StepId, span: SpanId },
    }
}
