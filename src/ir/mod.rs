//! The intermediate representation: a small typed control-flow graph with explicit memory accesses.

mod builder;
mod code;
mod compact;
mod encoding;
mod ids;
mod link;
mod machine;
mod order;
mod path;
mod print;
mod program;
mod renumber;
mod scalar;
mod uses;
mod verify;
mod writer;

pub use builder::{BodyBuilder, InitializerBuilder, Label, OrderBuilder};
pub use code::{
    Action, Asm, AsmOperand, BinaryOp, BitField, Block, Body, Case, Comparison, Exit, Expr, Extent,
    Instruction, MAX_EXPR_DEPTH, Op, Place,
};
pub use encoding::{DecodeError, NOTE_OWNER, NOTE_SECTION, NOTE_TYPE, decode, encode};
pub use ids::{
    BlockId, ExprId, FileId, FunctionId, Id, LayoutId, ObjectId, OrderId, RegId, SpanId, StepId,
    Table,
};
pub use link::{LinkError, LinkUnit, link};
pub use machine::{CodeLabel, MachineCode, Relocation, RelocationBase, Section};
pub use order::{FullExpression, Order};
pub use path::normalize;
pub use print::{print, print_function};
pub use program::{
    Attributes, Definition, Field, ForeignCode, Function, Initializer, Layout, Linkage,
    MAX_TYPE_PARTS, Object, Omission, Patch, PatchValue, Platform, Position, Program, Shape,
    SourceFile, Span, Storage, Symbol,
};
pub use scalar::{Scalar, ScalarKind};
pub use verify::{VerifyError, verify};
pub use writer::Writer;
