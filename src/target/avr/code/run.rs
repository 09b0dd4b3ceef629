//! What running a routine on symbolic values leaves: its effects, and the state after each block.

use std::ops::Range;

use super::arithmetic::Flags;
use super::values::{Node, Value, Values};
use crate::ir::Scalar;
use crate::target::image::CodeAddress;

/// One word for a value of two bytes, or else its bytes from the least significant on.
pub type Pieces = Vec<Value>;

#[derive(Clone, Debug)]
pub enum Effect {
    Read(Value),
    /// Of a byte or a word.
    Write {
        address: Value,
        value: Value,
    },
    Keep(Value),
    Call {
        callee: Value,
        arguments: Vec<(Scalar, Pieces)>,
        result: Option<Scalar>,
    },
    BeginAtomic,
    EndAtomic,
    Sleep,
    Nothing,
}

#[derive(Clone)]
pub struct State {
    pub registers: [Value; 32],
    pub flags: Flags,
    pub stack: Vec<Value>,
}

impl State {
    pub fn slots(&self) -> impl Iterator<Item = Value> {
        self.registers.iter().chain(&self.flags).chain(&self.stack).copied()
    }

    pub fn slots_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.registers.iter_mut().chain(&mut self.flags).chain(&mut self.stack)
    }
}

/// What a block does.
pub struct Pass {
    pub effects: Range<usize>,
    /// It decides between two successors.
    pub test: Option<Value>,
    /// Present if the routine returns here.
    pub result: Option<Pieces>,
    pub after: State,
    pub predecessors: Vec<usize>,
}

#[derive(Default)]
pub struct Run {
    pub values: Values,
    pub effects: Vec<(Effect, CodeAddress)>,
    pub passes: Vec<Pass>,
}

impl Run {
    /// Notes the word that the last two effects read, if they read neighbouring bytes.
    pub fn pair_reads(&mut self, first: usize) {
        let [(Effect::Read(one), _), (Effect::Read(other), _)] = self.effects[first..] else {
            return;
        };
        let Some(ascends) = self.values.ascends(one, other) else { return };
        let order = if ascends { [first, first + 1] } else { [first + 1, first] };
        let halves = order.map(|index| self.values.add(Node::Result(index)));
        let whole = self.values.add(Node::WideResult(first));
        self.values.note_whole(halves, whole);
    }

    /// What a merged value is on the way from one predecessor.
    pub fn incoming(&mut self, merged: Value, from: usize) -> Value {
        let slot = |slot| self.passes[from].after.slots().nth(slot).expect("stacks agree");
        match self.values[merged] {
            Node::Merged { slot: only, .. } => slot(only),
            Node::WideMerged { slots, .. } => {
                let [low, high] = slots.map(slot);
                self.values.word(low, high)
            }
            _ => merged,
        }
    }

    /// The values that `value` is made of, or merged from.
    pub fn sources(&mut self, value: Value) -> Vec<Value> {
        match self.values[value] {
            Node::Merged { block, .. } | Node::WideMerged { block, .. } => {
                let predecessors = self.passes[block].predecessors.clone();
                predecessors.into_iter().map(|from| self.incoming(value, from)).collect()
            }
            Node::Result(index) if let Effect::Keep(kept) = self.effects[index].0 => vec![kept],
            node => node.operands().collect(),
        }
    }
}
