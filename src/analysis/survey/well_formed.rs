//! The rules of well-formedness (paper, §3.1), as pairs of steps whose order C leaves open.
//!
//! A full expression is well-formed exactly when no such pair has two competing members.

use crate::ir::{Body, FullExpression, Order, OrderId, SpanId, StepId};

/// An operand with more steps than this is represented by its first and last ones. Every step
/// still ends up in some pair.
const MOST_STEPS_PER_SIDE: usize = 64;

#[derive(Clone, Copy, Debug)]
pub struct Pair {
    /// The one that the instructions perform first.
    pub first: StepId,
    pub second: StepId,
    pub expression: SpanId,
    /// C does order the two. Only the letter of rule 6 rejects them.
    pub by_letter_only: bool,
}

#[derive(Default)]
struct Steps {
    all: Vec<StepId>,
    /// The stores outside any call, and whether a sequence point has completed each.
    writes: Vec<(StepId, bool)>,
}

impl Steps {
    fn append(&mut self, other: Steps) {
        self.all.extend(other.all);
        self.writes.extend(other.writes);
    }

    fn complete(&mut self) {
        self.writes.iter_mut().for_each(|(_, is_complete)| *is_complete = true);
    }
}

/// The unsequenced pairs among the steps that `may_compete` accepts.
pub fn pairs(body: &Body, may_compete: &dyn Fn(StepId) -> bool) -> Vec<Pair> {
    let mut walk = Walk { body, may_compete, expression: SpanId::default(), pairs: Vec::new() };
    for &FullExpression { root, span } in &body.full_expressions {
        walk.expression = span;
        walk.steps(Some(root));
    }
    walk.pairs
}

struct Walk<'a> {
    body: &'a Body,
    may_compete: &'a dyn Fn(StepId) -> bool,
    expression: SpanId,
    pairs: Vec<Pair>,
}

impl Walk<'_> {
    fn pair(&mut self, a: StepId, b: StepId, by_letter_only: bool) {
        self.pairs.push(Pair {
            first: a.min(b),
            second: a.max(b),
            expression: self.expression,
            by_letter_only,
        });
    }

    fn unsequenced(&mut self, mut left: Steps, right: Steps) -> Steps {
        let (long, short) = if left.all.len() >= right.all.len() {
            (&left.all, &right.all)
        } else {
            (&right.all, &left.all)
        };
        let skipped = MOST_STEPS_PER_SIDE / 2
            ..long.len().saturating_sub(MOST_STEPS_PER_SIDE / 2).max(MOST_STEPS_PER_SIDE / 2);
        for &a in long.iter().take(skipped.start).chain(long.iter().skip(skipped.end)) {
            short.iter().for_each(|&b| self.pair(a, b, false));
        }
        left.append(right);
        left
    }

    fn steps(&mut self, order: Option<OrderId>) -> Steps {
        let mut steps = Steps::default();
        let Some(order) = order else { return steps };
        let competing = |step: StepId| Some(step).filter(|&step| (self.may_compete)(step));
        match self.body.orders[order] {
            // Rule 1.
            Order::Read(step) => steps.all.extend(competing(step)),
            // Rule 2.
            Order::Then(first, second) => {
                steps = self.steps(Some(first));
                steps.append(self.steps(Some(second)));
            }
            // Rule 3, and the arguments of rule 5.
            Order::Unsequenced(ref operands, _) => {
                for &operand in operands {
                    let next = self.steps(Some(operand));
                    steps = self.unsequenced(steps, next);
                }
            }
            // Rule 4.
            Order::Sequenced(ref operands) => {
                for &operand in operands {
                    steps.complete();
                    steps.append(self.steps(Some(operand)));
                }
            }
            // Rule 5.
            Order::Call { operands, step } => {
                let step = competing(step);
                steps = self.steps(operands);
                steps.complete();
                steps.all.extend(step);
            }
            // Rule 6.
            Order::Assign { lvalue, value, store, .. } => {
                let store = competing(store);
                let (lvalue, value) = (self.steps(lvalue), self.steps(value));
                steps = self.unsequenced(lvalue, value);
                if let Some(store) = store {
                    for &(write, is_complete) in steps.writes.iter().rev().take(MOST_STEPS_PER_SIDE)
                    {
                        self.pair(write, store, is_complete);
                    }
                    steps.all.push(store);
                    steps.writes.push((store, false));
                }
            }
        }
        steps
    }
}
