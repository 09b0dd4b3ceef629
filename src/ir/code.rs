//! What a function does: blocks of instructions over registers and pure expressions.

use super::ids::{BlockId, ExprId, FunctionId, ObjectId, OrderId, RegId, SpanId, StepId, Table};
use super::order::{FullExpression, Order};
use super::scalar::Scalar;

/// No expression nests deeper, so that every pass may recurse over one.
pub const MAX_EXPR_DEPTH: u32 = 32;

/// Block 0 is the entry. The first registers are the parameters.
///
/// Every variable of the source is an object in memory. A register holds an intermediate result,
/// and may be assigned in several places, as by the arms of `?:`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Body {
    pub registers: Table<RegId, Scalar>,
    /// An expression refers only to earlier ones.
    pub exprs: Table<ExprId, Expr>,
    pub blocks: Table<BlockId, Block>,
    /// A node refers only to earlier ones.
    pub orders: Table<OrderId, Order>,
    /// Those that have two or more steps.
    pub full_expressions: Vec<FullExpression>,
}

/// A computation without effects, evaluated where an instruction uses it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Expr {
    pub ty: Scalar,
    pub op: Op,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The bits of the value, zero-extended. As a pointer, null or an absolute address.
    Const(u64),
    Reg(RegId),
    /// The address of an object.
    Object(ObjectId),
    Function(FunctionId),
    /// Both operands have the result's type, except for a shift's count. Wraps around.
    Binary(BinaryOp, ExprId, ExprId),
    /// 0 or 1. The operands have one type, which decides the signedness.
    Compare(Comparison, ExprId, ExprId),
    /// Truncates, or extends by the operand's signedness.
    Cast(ExprId),
    /// A pointer moved by a constant, as to a field.
    Offset {
        base: ExprId,
        bytes: i32,
    },
    /// `base + index * stride`, with an index of any integer type. `length` is there when `base`
    /// is an array of known size rather than a pointer.
    Element {
        base: ExprId,
        index: ExprId,
        stride: i32,
        length: Option<u32>,
    },
    /// Any value of the type.
    Unknown,
    /// Any value of the type, computed from these, as by floating-point arithmetic.
    Opaque(ExprId, ExprId),
    /// Some argument that a caller passed for `...`.
    Variadic,
}

/// `-x` is `0 - x`, `~x` is `x ^ -1`, and `!x` is `x == 0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub instructions: Vec<Instruction>,
    pub exit: Exit,
    /// For a branch, its condition.
    pub exit_span: SpanId,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Instruction {
    pub action: Action,
    /// For an access, the lvalue.
    pub span: SpanId,
    /// Its name in an [`Order`] tree. Instructions that make up one access or call share it.
    pub step: Option<StepId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub address: ExprId,
    pub volatile: bool,
    /// The access is one step, however wide it is.
    pub atomic: bool,
    /// An exclusive store takes place only if no handler has run since the last exclusive load.
    pub exclusive: bool,
    /// The alignment that the compiler may rely on, in bytes.
    pub align: u8,
    pub field: Option<BitField>,
}

/// The part of a [`Place`] that is a bit-field. The address is that of its first byte, or of its
/// container on a processor that accesses all of that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BitField {
    /// The first bit from there, in the order in which the target allocates bits.
    pub offset: u8,
    pub width: u8,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Assign {
        to: RegId,
        value: ExprId,
    },
    /// As wide as the register.
    Load {
        to: RegId,
        from: Place,
    },
    /// As wide as the value.
    Store {
        to: Place,
        value: ExprId,
    },
    /// Reads a block of memory and writes it elsewhere.
    Copy {
        to: Place,
        from: Place,
        bytes: Extent,
    },
    /// Writes `byte` to each byte of a block, evaluating it anew each time.
    Fill {
        to: Place,
        byte: ExprId,
        bytes: Extent,
    },
    /// Reads a block of memory. The register receives a value that depends on it in an unknown way.
    Scan {
        to: RegId,
        from: Place,
        bytes: Extent,
    },
    /// A local object starts its life, with unknown contents.
    Declare(ObjectId),
    Call {
        to: Option<RegId>,
        callee: ExprId,
        arguments: Vec<ExprId>,
    },
    Asm(Box<Asm>),
    /// The compiler moves no memory access across it.
    Barrier,
    /// No handler runs from here to the matching [`Action::EndAtomic`]. Pairs may nest.
    BeginAtomic,
    EndAtomic,
    /// The processor waits for an interrupt.
    Sleep,
    /// `LOCKLESS_ASSERT`: this should be provably non-zero.
    Assert(ExprId),
    /// Executions on which this is zero do not exist.
    Assume(ExprId),
    /// Code of another file runs.
    External,
    /// Something that is modelled only in part, with what is assumed. It has no effect of its own.
    Remark(String),
    /// Something that is not modelled, by name. It may change any variable and interrupt bit.
    Unmodelled(String),
}

/// The size of a block of memory, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    Exactly(ExprId),
    AtMost(ExprId),
    /// Some part of what lies between the address and the end of its object, as of a string.
    Unbounded,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Exit {
    Goto(BlockId),
    /// Takes `then` if the condition is not zero.
    Branch {
        condition: ExprId,
        then: BlockId,
        otherwise: BlockId,
    },
    Switch {
        value: ExprId,
        cases: Vec<Case>,
        default: BlockId,
    },
    /// Any of these, as for a computed `goto`.
    Choose(Vec<BlockId>),
    Return(Option<ExprId>),
    Unreachable,
}

/// Both ends are inclusive, and hold the value's bits as [`Op::Const`] does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Case {
    pub low: u64,
    pub high: u64,
    pub target: BlockId,
}

/// Inline assembly, which the target decodes.
#[derive(Clone, Debug, PartialEq)]
pub struct Asm {
    /// In GCC's syntax, with every operand by number (`%0`, `%A1`) and `%%` for a percent sign.
    pub template: String,
    /// Outputs, then inputs, as the template numbers them.
    pub operands: Vec<AsmOperand>,
    pub clobbers: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct AsmOperand {
    pub constraint: String,
    /// The value of an input or a `+` output. For a memory operand, its address.
    pub input: Option<ExprId>,
    /// Receives an output that is no memory operand. Later instructions store it.
    pub output: Option<RegId>,
}

impl Op {
    pub fn operands(self) -> impl Iterator<Item = ExprId> {
        let (first, second) = match self {
            Op::Binary(_, left, right) | Op::Compare(_, left, right) | Op::Opaque(left, right) => {
                (Some(left), Some(right))
            }
            Op::Element { base, index, .. } => (Some(base), Some(index)),
            Op::Cast(operand) | Op::Offset { base: operand, .. } => (Some(operand), None),
            Op::Const(_) | Op::Reg(_) | Op::Object(_) | Op::Function(_) => (None, None),
            Op::Unknown | Op::Variadic => (None, None),
        };
        first.into_iter().chain(second)
    }
}

impl Place {
    /// One that is aligned for any scalar.
    pub fn plain(address: ExprId) -> Self {
        Self { address, volatile: false, atomic: false, exclusive: false, align: 8, field: None }
    }

    /// One that may be accessed byte by byte.
    pub fn bytes(address: ExprId) -> Self {
        Self { align: 1, ..Self::plain(address) }
    }

    pub fn volatile(address: ExprId) -> Self {
        Self { volatile: true, ..Self::plain(address) }
    }
}

impl Exit {
    pub fn successors(&self) -> Vec<BlockId> {
        match self {
            Exit::Goto(target) => vec![*target],
            Exit::Branch { then, otherwise, .. } => vec![*then, *otherwise],
            Exit::Switch { cases, default, .. } => {
                cases.iter().map(|case| case.target).chain([*default]).collect()
            }
            Exit::Choose(targets) => targets.clone(),
            Exit::Return(_) | Exit::Unreachable => Vec::new(),
        }
    }
}
