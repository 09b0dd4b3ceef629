//! Builds order trees, leaving out the parts that have no step.

use crate::ir::ids::{OrderId, SpanId, StepId, Table};
use crate::ir::order::{FullExpression, Order};

#[derive(Default)]
pub struct OrderBuilder {
    orders: Table<OrderId, Order>,
    full_expressions: Vec<FullExpression>,
    steps: u32,
}

impl OrderBuilder {
    pub fn new_step(&mut self) -> StepId {
        self.steps += 1;
        StepId(self.steps - 1)
    }

    pub fn push(&mut self, order: Order) -> OrderId {
        self.orders.push(order)
    }

    /// A read, after the computation of its address.
    pub fn read(&mut self, address: Option<OrderId>, step: Option<StepId>) -> Option<OrderId> {
        match (address, step.map(|step| self.push(Order::Read(step)))) {
            (Some(address), Some(read)) => Some(self.push(Order::Then(address, read))),
            (address, read) => address.or(read),
        }
    }

    /// Joins `parts` with `node`, if there are several.
    pub fn group(
        &mut self,
        parts: Vec<OrderId>,
        node: impl FnOnce(Vec<OrderId>) -> Order,
    ) -> Option<OrderId> {
        if parts.len() < 2 { parts.first().copied() } else { Some(self.push(node(parts))) }
    }

    /// Records a full expression, if it has two or more steps.
    pub fn full_expression(&mut self, root: OrderId, span: SpanId) {
        let is_one_step = matches!(
            self.orders[root],
            Order::Read(_)
                | Order::Call { operands: None, .. }
                | Order::Assign { lvalue: None, value: None, .. }
        );
        if !is_one_step {
            self.full_expressions.push(FullExpression { root, span });
        }
    }

    pub fn finish(self) -> (Table<OrderId, Order>, Vec<FullExpression>) {
        (self.orders, self.full_expressions)
    }
}
