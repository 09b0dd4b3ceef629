//! Builds a function's body from structured code, as a front end meets it.

mod fold;
mod initializer;
mod orders;

pub use initializer::InitializerBuilder;
pub use orders::OrderBuilder;

use super::code::{
    Action, BinaryOp, Block, Body, Case, Comparison, Exit, Expr, Instruction, MAX_EXPR_DEPTH, Op,
};
use super::ids::{BlockId, ExprId, RegId, SpanId, StepId, Table};
use super::scalar::Scalar;

crate::ids! {
    /// The target of jumps. It gets a block only if it needs one.
    Label;
}

#[derive(Default)]
struct Target {
    block: Option<BlockId>,
    jumps: u32,
    /// A block that ends in a plain jump here.
    source: Option<BlockId>,
}

/// Folds constants, bounds the depth of expressions and tracks which code can be reached.
///
/// Any expression that it returns may be used many times: an unknown value is kept in a register.
#[derive(Default)]
pub struct BodyBuilder {
    /// The source that new instructions stand for.
    pub span: SpanId,
    pub orders: OrderBuilder,
    /// Until [`Self::finish`], its exits hold labels in place of blocks.
    body: Body,
    depths: Table<ExprId, u32>,
    labels: Table<Label, Target>,
    /// None where control cannot reach.
    current: Option<BlockId>,
}

impl BodyBuilder {
    pub fn new(parameters: &[Scalar], span: SpanId) -> Self {
        let body = Body { registers: parameters.iter().copied().collect(), ..Body::default() };
        let mut builder = Self { span, body, ..Self::default() };
        builder.start_block();
        builder
    }

    pub fn finish(self) -> Body {
        let Self { mut body, labels, orders, .. } = self;
        let resolve = |target: &mut BlockId| {
            *target = labels[Label(target.0)].block.expect("every label with a jump is bound");
        };
        for block in body.blocks.values_mut() {
            match &mut block.exit {
                Exit::Goto(target) => resolve(target),
                Exit::Branch { then, otherwise, .. } => {
                    [then, otherwise].into_iter().for_each(resolve)
                }
                Exit::Switch { cases, default, .. } => {
                    cases
                        .iter_mut()
                        .map(|case| &mut case.target)
                        .chain([default])
                        .for_each(resolve);
                }
                Exit::Choose(targets) => targets.iter_mut().for_each(resolve),
                Exit::Return(_) | Exit::Unreachable => {}
            }
        }
        (body.orders, body.full_expressions) = orders.finish();
        body
    }

    pub fn new_register(&mut self, ty: Scalar) -> RegId {
        self.body.registers.push(ty)
    }

    pub fn register(&mut self, register: RegId) -> ExprId {
        self.expr(self.body.registers[register], Op::Reg(register))
    }

    pub fn expr(&mut self, ty: Scalar, op: Op) -> ExprId {
        let op = match op {
            Op::Cast(same) | Op::Offset { base: same, bytes: 0 } if self.ty(same) == ty => {
                return same;
            }
            _ => fold::constant(&self.body.exprs, ty, op).map_or(op, Op::Const),
        };
        let depth = 1 + op.operands().map(|operand| self.depths[operand]).max().unwrap_or(0);
        self.depths.push(depth);
        let value = self.body.exprs.push(Expr { ty, op });
        if depth >= MAX_EXPR_DEPTH || matches!(op, Op::Unknown | Op::Opaque(..) | Op::Variadic) {
            return self.compute(ty, None, |to| Action::Assign { to, value });
        }
        value
    }

    /// In the type of `left`.
    pub fn binary(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> ExprId {
        let ty = self.ty(left);
        let is_shift = matches!(op, BinaryOp::Shl | BinaryOp::Shr);
        let right = if is_shift { right } else { self.expr(ty, Op::Cast(right)) };
        self.expr(ty, Op::Binary(op, left, right))
    }

    /// Compares in the type of `left`.
    pub fn compare(&mut self, ty: Scalar, how: Comparison, left: ExprId, right: ExprId) -> ExprId {
        let right = self.expr(self.ty(left), Op::Cast(right));
        self.expr(ty, Op::Compare(how, left, right))
    }

    fn ty(&self, expr: ExprId) -> Scalar {
        self.body.exprs[expr].ty
    }

    /// What follows a call that does not return, within one expression, gets a block that nothing
    /// leads to. So every step has its instruction.
    pub fn emit(&mut self, action: Action, step: Option<StepId>) {
        let block = self.current.unwrap_or_else(|| self.start_block());
        self.body.blocks[block].instructions.push(Instruction { action, span: self.span, step });
    }

    /// Emits an action that assigns a new register, and returns the register's value.
    pub fn compute(
        &mut self,
        ty: Scalar,
        step: Option<StepId>,
        action: impl FnOnce(RegId) -> Action,
    ) -> ExprId {
        let to = self.new_register(ty);
        self.emit(action(to), step);
        self.register(to)
    }

    fn start_block(&mut self) -> BlockId {
        let block =
            Block { instructions: Vec::new(), exit: Exit::Unreachable, exit_span: self.span };
        *self.current.insert(self.body.blocks.push(block))
    }

    pub fn new_label(&mut self) -> Label {
        self.labels.push(Target::default())
    }

    /// Whether control can reach the next instruction.
    pub fn is_live(&self) -> bool {
        self.current.is_some()
    }

    /// Whether any jump so far leads to `label`.
    pub fn is_targeted(&self, label: Label) -> bool {
        self.labels[label].jumps > 0
    }

    /// Puts `label` here. No later jump may lead to it.
    pub fn bind(&mut self, label: Label) {
        self.jump(label);
        match self.labels[label] {
            Target { jumps: 0, .. } => {}
            Target { jumps: 1, source: Some(source), .. } => {
                self.body.blocks[source].exit = Exit::Unreachable;
                self.current = Some(source);
            }
            _ => self.bind_open(label),
        }
    }

    /// Puts `label` here, where later jumps may lead too.
    pub fn bind_open(&mut self, label: Label) {
        self.jump(label);
        self.labels[label].block = Some(self.start_block());
    }

    /// Ends the current block, if there is one.
    fn exit(&mut self, exit: Exit) {
        let Some(current) = self.current.take() else { return };
        for successor in exit.successors() {
            let target = &mut self.labels[Label(successor.0)];
            target.jumps += 1;
            target.source = matches!(exit, Exit::Goto(_)).then_some(current);
        }
        let block = &mut self.body.blocks[current];
        (block.exit, block.exit_span) = (exit, self.span);
    }

    pub fn jump(&mut self, label: Label) {
        self.exit(Exit::Goto(BlockId(label.0)));
    }

    pub fn branch(&mut self, condition: ExprId, then: Label, otherwise: Label) {
        match self.body.exprs[condition].op {
            Op::Const(0) => self.jump(otherwise),
            Op::Const(_) => self.jump(then),
            _ => {
                let (then, otherwise) = (BlockId(then.0), BlockId(otherwise.0));
                self.exit(Exit::Branch { condition, then, otherwise });
            }
        }
    }

    /// Each case is an inclusive range and its label.
    pub fn switch(
        &mut self,
        value: ExprId,
        cases: impl Iterator<Item = (u64, u64, Label)>,
        default: Label,
    ) {
        let Expr { ty, op } = self.body.exprs[value];
        let number = |bits| ty.value_of(bits);
        let mut cases = cases
            .map(|(low, high, label)| (low & ty.mask(), high & ty.mask(), label))
            .filter(|&(low, high, _)| number(low) <= number(high));
        if let Op::Const(bits) = op {
            let taken =
                cases.find(|&(low, high, _)| (number(low)..=number(high)).contains(&number(bits)));
            return self.jump(taken.map_or(default, |(_, _, label)| label));
        }
        let cases = cases.map(|(low, high, label)| Case { low, high, target: BlockId(label.0) });
        self.exit(Exit::Switch { value, cases: cases.collect(), default: BlockId(default.0) });
    }

    pub fn choose(&mut self, labels: impl Iterator<Item = Label>) {
        let targets: Vec<_> = labels.map(|label| BlockId(label.0)).collect();
        self.exit(if targets.is_empty() { Exit::Unreachable } else { Exit::Choose(targets) });
    }

    pub fn leave(&mut self, result: Option<ExprId>) {
        self.exit(Exit::Return(result));
    }

    pub fn unreachable(&mut self) {
        self.exit(Exit::Unreachable);
    }
}
