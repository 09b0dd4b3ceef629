//! Appends expressions, instructions and blocks to a function's body.

use super::code::{
    Action, Asm, BinaryOp, Block, Body, Comparison, Exit, Expr, Instruction, Op, Place,
};
use super::ids::{BlockId, ExprId, RegId, SpanId, StepId};
use super::scalar::Scalar;

/// A position at the end of a block, and the source that new instructions stand for.
pub struct Writer<'a> {
    pub body: &'a mut Body,
    pub block: BlockId,
    pub span: SpanId,
    pub step: Option<StepId>,
}

impl<'a> Writer<'a> {
    /// Starts a new block.
    pub fn new(body: &'a mut Body, span: SpanId) -> Self {
        let mut writer = Self { body, block: BlockId(0), span, step: None };
        writer.block = writer.new_block();
        writer
    }

    /// An empty block that nothing leads to yet.
    pub fn new_block(&mut self) -> BlockId {
        let block =
            Block { instructions: Vec::new(), exit: Exit::Unreachable, exit_span: self.span };
        self.body.blocks.push(block)
    }

    pub fn emit(&mut self, action: Action) {
        let instruction = Instruction { action, span: self.span, step: self.step };
        self.body.blocks[self.block].instructions.push(instruction);
    }

    /// Ends the current block.
    pub fn exit(&mut self, exit: Exit) {
        let block = &mut self.body.blocks[self.block];
        (block.exit, block.exit_span) = (exit, self.span);
    }

    /// Writes code that may or may not run.
    pub fn maybe(&mut self, write: impl FnOnce(&mut Self)) {
        let (inside, after) = (self.new_block(), self.new_block());
        self.exit(Exit::Choose(vec![inside, after]));
        self.block = inside;
        write(self);
        self.exit(Exit::Goto(after));
        self.block = after;
    }

    /// Writes code that runs if `condition` is not zero.
    pub fn when(&mut self, condition: ExprId, write: impl FnOnce(&mut Self)) {
        let (then, otherwise) = (self.new_block(), self.new_block());
        self.exit(Exit::Branch { condition, then, otherwise });
        self.block = then;
        write(self);
        self.exit(Exit::Goto(otherwise));
        self.block = otherwise;
    }

    pub fn ty(&self, expr: ExprId) -> Scalar {
        self.body.exprs[expr].ty
    }

    pub fn expr(&mut self, ty: Scalar, op: Op) -> ExprId {
        self.body.exprs.push(Expr { ty, op })
    }

    pub fn constant(&mut self, ty: Scalar, bits: u64) -> ExprId {
        self.expr(ty, Op::Const(bits & ty.mask()))
    }

    pub fn unknown(&mut self, ty: Scalar) -> ExprId {
        self.expr(ty, Op::Unknown)
    }

    pub fn register(&mut self, register: RegId) -> ExprId {
        self.expr(self.body.registers[register], Op::Reg(register))
    }

    pub fn cast(&mut self, ty: Scalar, value: ExprId) -> ExprId {
        if self.ty(value) == ty { value } else { self.expr(ty, Op::Cast(value)) }
    }

    pub fn binary(&mut self, op: BinaryOp, left: ExprId, right: ExprId) -> ExprId {
        self.expr(self.ty(left), Op::Binary(op, left, right))
    }

    /// `left op bits`, in the type of `left`.
    pub fn binary_with(&mut self, op: BinaryOp, left: ExprId, bits: u64) -> ExprId {
        let right = self.constant(self.ty(left), bits);
        self.binary(op, left, right)
    }

    pub fn compare(&mut self, comparison: Comparison, left: ExprId, right: ExprId) -> ExprId {
        self.expr(Scalar::BYTE, Op::Compare(comparison, left, right))
    }

    /// Assigns to a register, converting the value to its type.
    pub fn assign(&mut self, to: RegId, value: ExprId) {
        let value = self.cast(self.body.registers[to], value);
        self.emit(Action::Assign { to, value });
    }

    /// Evaluates `value` now, and returns the register that keeps it.
    pub fn keep(&mut self, value: ExprId) -> ExprId {
        let to = self.body.registers.push(self.ty(value));
        self.assign(to, value);
        self.register(to)
    }

    pub fn load(&mut self, ty: Scalar, from: Place) -> ExprId {
        let to = self.body.registers.push(ty);
        self.emit(Action::Load { to, from });
        self.register(to)
    }

    pub fn store(&mut self, to: Place, value: ExprId) {
        self.emit(Action::Store { to, value });
    }

    /// Writes what the operands and clobbers of `asm` say, whatever its instructions do: each output
    /// gets any value, and it may be a barrier.
    pub fn skip_asm(&mut self, asm: &Asm) {
        for to in asm.operands.iter().filter_map(|operand| operand.output) {
            let value = self.unknown(self.body.registers[to]);
            self.assign(to, value);
        }
        if asm.clobbers.iter().any(|clobber| clobber == "memory") {
            self.emit(Action::Barrier);
        }
    }
}
