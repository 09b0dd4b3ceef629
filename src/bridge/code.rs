//! Passes a function's code from the Clang side to the [`BodyBuilder`].

use cxx::CxxString;

use super::convert::{NONE, optional, optional_scalar};
use super::unit::Unit;
use super::wire::{self, Place, Scalar};
use crate::ir::{
    self, Action, Asm, AsmOperand, BodyBuilder, ExprId, Extent, FunctionId, Label, ObjectId, Op,
    Order, OrderId, RegId, SpanId, StepId,
};

impl Unit {
    fn code<T: Default>(&mut self, write: impl FnOnce(&mut BodyBuilder) -> T) -> T {
        self.edit(|unit| write(&mut unit.body))
    }

    fn expr(&mut self, ty: impl Into<ir::Scalar>, op: Op) -> u32 {
        self.code(|body| body.expr(ty.into(), op).0)
    }

    fn pointer(&mut self, op: Op) -> u32 {
        self.expr(self.program.platform.pointer(), op)
    }

    fn emit(&mut self, action: Action, step: u32) {
        self.code(|body| body.emit(action, optional(step)));
    }

    /// Emits an action that assigns a new register, and returns the register's value.
    fn compute(&mut self, ty: Scalar, step: u32, action: impl FnOnce(RegId) -> Action) -> u32 {
        self.code(|body| body.compute(ty.into(), optional(step), action).0)
    }

    fn order(&mut self, write: impl FnOnce(&mut BodyBuilder) -> Option<OrderId>) -> u32 {
        self.code(|body| write(body).map_or(NONE, |order| order.0))
    }

    pub fn at(&mut self, span: u32) {
        self.body.span = SpanId(span);
    }

    pub fn new_register(&mut self, ty: Scalar) -> u32 {
        self.code(|body| body.new_register(ty.into()).0)
    }

    pub fn register_value(&mut self, register: u32) -> u32 {
        self.code(|body| body.register(RegId(register)).0)
    }

    pub fn constant(&mut self, ty: Scalar, bits: u64) -> u32 {
        self.expr(ty, Op::Const(bits))
    }

    pub fn object_address(&mut self, object: u32) -> u32 {
        self.pointer(Op::Object(ObjectId(object)))
    }

    pub fn function_address(&mut self, function: u32) -> u32 {
        self.pointer(Op::Function(FunctionId(function)))
    }

    pub fn binary(&mut self, op: wire::BinaryOp, left: u32, right: u32) -> u32 {
        self.code(|body| body.binary(op.into(), ExprId(left), ExprId(right)).0)
    }

    pub fn compare(&mut self, ty: Scalar, how: wire::Comparison, left: u32, right: u32) -> u32 {
        self.code(|body| body.compare(ty.into(), how.into(), ExprId(left), ExprId(right)).0)
    }

    pub fn cast(&mut self, ty: Scalar, value: u32) -> u32 {
        self.expr(ty, Op::Cast(ExprId(value)))
    }

    pub fn offset(&mut self, base: u32, bytes: i32) -> u32 {
        self.pointer(Op::Offset { base: ExprId(base), bytes })
    }

    pub fn element(&mut self, base: u32, index: u32, stride: i32, length: u32) -> u32 {
        let length = (length != NONE).then_some(length);
        self.pointer(Op::Element { base: ExprId(base), index: ExprId(index), stride, length })
    }

    pub fn unknown(&mut self, ty: Scalar) -> u32 {
        self.expr(ty, Op::Unknown)
    }

    pub fn opaque(&mut self, ty: Scalar, left: u32, right: u32) -> u32 {
        self.expr(ty, Op::Opaque(ExprId(left), ExprId(right)))
    }

    pub fn variadic(&mut self, ty: Scalar) -> u32 {
        self.expr(ty, Op::Variadic)
    }

    pub fn assign(&mut self, register: u32, value: u32) {
        self.emit(Action::Assign { to: RegId(register), value: ExprId(value) }, NONE);
    }

    pub fn load(&mut self, ty: Scalar, from: Place, step: u32) -> u32 {
        self.compute(ty, step, |to| Action::Load { to, from: from.into() })
    }

    pub fn store(&mut self, to: Place, value: u32, step: u32) {
        self.emit(Action::Store { to: to.into(), value: ExprId(value) }, step);
    }

    pub fn copy(&mut self, to: Place, from: Place, bytes: u32, step: u32) {
        let bytes = Extent::Exactly(ExprId(bytes));
        self.emit(Action::Copy { to: to.into(), from: from.into(), bytes }, step);
    }

    pub fn zero(&mut self, to: Place, bytes: u32) {
        let byte = ExprId(self.expr(ir::Scalar::BYTE, Op::Const(0)));
        let bytes = Extent::Exactly(ExprId(bytes));
        self.emit(Action::Fill { to: to.into(), byte, bytes }, NONE);
    }

    pub fn scan(&mut self, ty: Scalar, from: Place, bytes: u32) -> u32 {
        let bytes = Extent::Exactly(ExprId(bytes));
        self.compute(ty, NONE, |to| Action::Scan { to, from: from.into(), bytes })
    }

    pub fn declare(&mut self, object: u32) {
        self.emit(Action::Declare(ObjectId(object)), NONE);
    }

    pub fn call(&mut self, result: Scalar, callee: u32, arguments: &[u32], step: u32) -> u32 {
        self.code(|body| {
            let to = optional_scalar(result).map(|ty| body.new_register(ty));
            let arguments = arguments.iter().copied().map(ExprId).collect();
            body.emit(Action::Call { to, callee: ExprId(callee), arguments }, optional(step));
            to.map_or(NONE, |to| body.register(to).0)
        })
    }

    pub fn assembly(
        &mut self,
        text: &CxxString,
        operands: &[wire::AsmOperand],
        clobbers: &[String],
    ) {
        let operands = operands.iter().map(|operand| AsmOperand {
            constraint: operand.constraint.clone(),
            input: optional(operand.input),
            output: optional(operand.output),
        });
        let (template, clobbers) = (text.to_string(), clobbers.to_vec());
        let asm = Asm { template, operands: operands.collect(), clobbers };
        self.emit(Action::Asm(Box::new(asm)), NONE);
    }

    pub fn barrier(&mut self) {
        self.emit(Action::Barrier, NONE);
    }

    pub fn begin_atomic(&mut self) {
        self.emit(Action::BeginAtomic, NONE);
    }

    pub fn end_atomic(&mut self) {
        self.emit(Action::EndAtomic, NONE);
    }

    pub fn assertion(&mut self, condition: u32) {
        self.emit(Action::Assert(ExprId(condition)), NONE);
    }

    pub fn assumption(&mut self, condition: u32) {
        self.emit(Action::Assume(ExprId(condition)), NONE);
    }

    pub fn remark(&mut self, message: &CxxString) {
        self.emit(Action::Remark(message.to_string()), NONE);
    }

    pub fn unmodelled(&mut self, name: &CxxString) {
        self.emit(Action::Unmodelled(name.to_string()), NONE);
    }

    pub fn new_label(&mut self) -> u32 {
        self.code(|body| body.new_label().0)
    }

    pub fn bind(&mut self, label: u32) {
        self.code(|body| body.bind(Label(label)));
    }

    pub fn bind_open(&mut self, label: u32) {
        self.code(|body| body.bind_open(Label(label)));
    }

    pub fn is_live(&mut self) -> bool {
        self.code(|body| body.is_live())
    }

    pub fn is_targeted(&mut self, label: u32) -> bool {
        self.code(|body| body.is_targeted(Label(label)))
    }

    pub fn jump(&mut self, label: u32) {
        self.code(|body| body.jump(Label(label)));
    }

    pub fn branch(&mut self, condition: u32, then: u32, otherwise: u32) {
        self.code(|body| body.branch(ExprId(condition), Label(then), Label(otherwise)));
    }

    pub fn select(&mut self, value: u32, cases: &[wire::Case], otherwise: u32) {
        let cases = cases.iter().map(|case| (case.low, case.high, Label(case.label)));
        self.code(|body| body.switch(ExprId(value), cases, Label(otherwise)));
    }

    pub fn choose(&mut self, labels: &[u32]) {
        self.code(|body| body.choose(labels.iter().copied().map(Label)));
    }

    pub fn leave(&mut self, result: u32) {
        self.code(|body| body.leave(optional(result)));
    }

    pub fn unreachable(&mut self) {
        self.code(BodyBuilder::unreachable);
    }

    pub fn new_step(&mut self) -> u32 {
        self.code(|body| body.orders.new_step().0)
    }

    pub fn order_read(&mut self, address: u32, step: u32) -> u32 {
        self.order(|body| body.orders.read(optional(address), optional(step)))
    }

    pub fn order_sequenced(&mut self, parts: &[u32]) -> u32 {
        self.order(|body| body.orders.group(present(parts), Order::Sequenced))
    }

    pub fn order_unsequenced(&mut self, parts: &[u32], span: u32) -> u32 {
        let node = |parts| Order::Unsequenced(parts, SpanId(span));
        self.order(|body| body.orders.group(present(parts), node))
    }

    pub fn order_call(&mut self, operands: u32, step: u32) -> u32 {
        let call = Order::Call { operands: optional(operands), step: StepId(step) };
        self.order(|body| Some(body.orders.push(call)))
    }

    pub fn order_assign(&mut self, lvalue: u32, value: u32, step: u32, span: u32) -> u32 {
        let Some(store) = optional(step) else {
            return self.order_unsequenced(&[value, lvalue], span);
        };
        let (lvalue, value, span) = (optional(lvalue), optional(value), SpanId(span));
        self.order(|body| Some(body.orders.push(Order::Assign { lvalue, value, store, span })))
    }

    pub fn full_expression(&mut self, root: u32, span: u32) {
        self.code(|body| body.orders.full_expression(OrderId(root), SpanId(span)));
    }
}

fn present(parts: &[u32]) -> Vec<OrderId> {
    parts.iter().copied().filter_map(optional).collect()
}
