//! Which accesses and calls of a full expression are unsequenced with which (paper, §3.1).

use super::ids::{OrderId, SpanId, StepId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FullExpression {
    pub root: OrderId,
    pub span: SpanId,
}

/// A part of a full expression. Parts without any step are left out.
///
/// Steps are numbered in the order in which the instructions perform them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Order {
    /// A read of memory.
    Read(StepId),
    /// A value computed after its operands, one after the other: `,`, `&&`, `||`, `?:`.
    Sequenced(Vec<OrderId>),
    /// The first part, then the second, with no sequence point: an address, then the read there.
    Then(OrderId, OrderId),
    /// Operands in any order. The span is that of the operator.
    Unsequenced(Vec<OrderId>, SpanId),
    /// The body of a call, after its callee and arguments.
    Call { operands: Option<OrderId>, step: StepId },
    /// `=`, `op=`, `++` or `--`. The read that `op=` implies has the store's step.
    Assign { lvalue: Option<OrderId>, value: Option<OrderId>, store: StepId, span: SpanId },
}
