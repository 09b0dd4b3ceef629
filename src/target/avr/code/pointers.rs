//! Finds the words that are addresses, and refuses a routine that loses track of one.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::run::{Effect, Run};
use super::values::{Node, Value};
use crate::ir::{LayoutId, Op, Program, Scalar, ScalarKind, Shape};
use crate::target::avr::device::Device;
use crate::target::image::{Image, Refusal, Routine};

const LOST: &str = "uses a pointer that cannot be followed";
const UNNAMED: &str = "has an address that the executable shows only as a number";

#[derive(Default)]
pub struct Pointers {
    /// The words that are used as addresses, or lead to one that is.
    pub words: FxHashSet<Value>,
    /// Of a sum or difference among those, the address and the index.
    pub indexed: FxHashMap<Value, (Value, Value)>,
    /// The absolute addresses that stand for the processor's registers. Zero is null instead, if
    /// it can leave the routine.
    pub registers: Range<u32>,
    /// Some address may be one of those.
    pub reads_registers: bool,
}

/// How surely a word is an address.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Number,
    /// It comes whole from memory or from C, so the analysis knows what it is.
    Given,
    Address,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    Read,
    Write,
    /// C gets it as a pointer, or it is called.
    Handed,
}

pub fn follow(
    device: &Device,
    image: &Image,
    routine: &Routine,
    run: &mut Run,
) -> Result<Pointers, Refusal> {
    let mut follower = Follower {
        run,
        image,
        first_unnamed: image.is_linked(routine.entry).then_some(device.io_end),
        pointers: Pointers { registers: 0..device.io_offset, ..Pointers::default() },
        seen: FxHashSet::default(),
    };
    for block in 0..follower.run.passes.len() {
        let effects = follower.run.passes[block].effects.clone();
        for index in effects.clone() {
            let at = follower.run.effects[index].1;
            let joined = if index + 1 < effects.end { follower.join_writes(index) } else { Ok(()) };
            joined
                .and_then(|()| follower.effect(index))
                .map_err(|reason| Refusal { at, reason })?;
        }
        if let Some((ty, pieces)) = routine.result.zip(follower.run.passes[block].result.clone()) {
            follower
                .hand_over(ty, &pieces)
                .map_err(|reason| Refusal { at: routine.entry, reason })?;
        }
    }
    Ok(follower.pointers)
}

struct Follower<'a> {
    run: &'a mut Run,
    image: &'a Image<'a>,
    /// In an executable, a number from here on may be the address of a variable.
    first_unnamed: Option<u32>,
    pointers: Pointers,
    seen: FxHashSet<(Value, Use)>,
}

impl Follower<'_> {
    fn is_unnamed(&self, number: u16) -> bool {
        self.first_unnamed.is_some_and(|first| u32::from(number) >= first)
    }

    /// Two writes in a row of the halves of what may be an address become one, which keeps it whole.
    fn join_writes(&mut self, first: usize) -> Result<(), &'static str> {
        let [Effect::Write { address: one, value }, Effect::Write { address: other, value: next }] =
            [first, first + 1].map(|index| self.run.effects[index].0.clone())
        else {
            return Ok(());
        };
        let Some(ascends) = self.run.values.ascends(one, other) else { return Ok(()) };
        let (address, low, high) = if ascends { (one, value, next) } else { (other, next, value) };
        let value = self.run.values.word(low, high);
        if self.rank(value) > Rank::Number {
            self.run.effects[first].0 = Effect::Write { address, value };
            self.run.effects[first + 1].0 = Effect::Nothing;
        } else if let Node::Number(number) = self.run.values[value]
            && self.is_unnamed(number)
            && self.image.variable_at(self.run.effects[first].1.section.0, number.into()).is_some()
        {
            return Err(UNNAMED);
        }
        Ok(())
    }

    fn effect(&mut self, index: usize) -> Result<(), &'static str> {
        match self.run.effects[index].0.clone() {
            Effect::Read(address) => self.access(address, Use::Read),
            Effect::Write { address, value } => {
                self.let_out(value);
                let program = self.image.program;
                if self.first_unnamed.is_some()
                    && let Node::Symbol(Op::Object(id)) =
                        self.run.values[self.run.values.split(address).0]
                    && has_pointer(program, program.objects[id].layout)
                    && self.run.values[value] != Node::Byte(0)
                {
                    self.walk(value, Use::Handed).map_err(|_| UNNAMED)?;
                }
                self.access(address, Use::Write)
            }
            Effect::Call { callee, arguments, .. } => {
                arguments.iter().try_for_each(|(ty, pieces)| self.hand_over(*ty, pieces))?;
                self.walk(callee, Use::Handed)
            }
            _ => Ok(()),
        }
    }

    fn hand_over(&mut self, ty: Scalar, pieces: &[Value]) -> Result<(), &'static str> {
        self.let_out(pieces[0]);
        if ty.kind == ScalarKind::Pointer { self.walk(pieces[0], Use::Handed) } else { Ok(()) }
    }

    fn let_out(&mut self, value: Value) {
        if self.leaves(value).contains(&Node::Number(0)) {
            self.pointers.registers.start = 1;
        }
    }

    fn access(&mut self, address: Value, usage: Use) -> Result<(), &'static str> {
        match self.run.values[address] {
            Node::Number(_) => Ok(()),
            _ => self.walk(address, usage),
        }
    }

    /// Goes back through all that an address is based on.
    fn walk(&mut self, address: Value, usage: Use) -> Result<(), &'static str> {
        let mut pending = vec![address];
        while let Some(word) = pending.pop() {
            if !self.seen.insert((word, usage)) {
                continue;
            }
            self.pointers.words.insert(word);
            match self.run.values[word] {
                Node::Symbol(_) | Node::Parameter(_) | Node::Returned(_) | Node::WideResult(_) => {}
                Node::Number(0) if usage == Use::Handed => {}
                Node::Number(_) if usage == Use::Handed && self.first_unnamed.is_some() => {
                    return Err(UNNAMED);
                }
                Node::Number(number) if self.is_unnamed(number) => return Err(UNNAMED),
                // It may go on to the registers or the stack pointer.
                Node::Number(_) if usage == Use::Write => return Err(LOST),
                Node::Number(number) => {
                    self.pointers.reads_registers |=
                        u32::from(number) < self.pointers.registers.end;
                }
                Node::Offset(_, bytes) if self.is_unnamed(bytes.unsigned_abs()) => {
                    return Err(UNNAMED);
                }
                Node::Offset(..) | Node::WideMerged { .. } => {
                    pending.extend(self.run.sources(word))
                }
                node @ (Node::Sum(left, right) | Node::Difference(left, right)) => {
                    let is_swapped =
                        matches!(node, Node::Sum(..)) && self.rank(right) > self.rank(left);
                    let (base, index) = if is_swapped { (right, left) } else { (left, right) };
                    match (self.rank(base), self.rank(index)) {
                        (Rank::Address, Rank::Number | Rank::Given) => {}
                        (Rank::Given, Rank::Number) if self.is_small(index) => {}
                        // Either may be the address, and the analysis can tell.
                        (Rank::Given, Rank::Given) => {
                            pending.extend([base, index]);
                            continue;
                        }
                        _ => return Err(LOST),
                    }
                    self.pointers.indexed.insert(word, (base, index));
                    pending.push(base);
                }
                _ => return Err(LOST),
            }
        }
        Ok(())
    }

    /// Whether a number is a byte, or made of bytes, rather than an address that was lost.
    fn is_small(&mut self, number: Value) -> bool {
        self.leaves(number).into_iter().all(|leaf| match leaf {
            Node::Joined(_, high) => self.run.values[high] == Node::Byte(0),
            Node::Number(number) => !self.is_unnamed(number),
            _ => false,
        })
    }

    fn rank(&mut self, word: Value) -> Rank {
        let ranks = self.leaves(word).into_iter().map(|leaf| match leaf {
            Node::Symbol(_) => Rank::Address,
            Node::Parameter(_) | Node::Returned(_) | Node::WideResult(_) => Rank::Given,
            _ => Rank::Number,
        });
        ranks.max().unwrap_or(Rank::Number)
    }

    /// The words that one is added up or merged from.
    fn leaves(&mut self, word: Value) -> Vec<Node> {
        let (mut pending, mut seen, mut leaves) = (vec![word], FxHashSet::default(), Vec::new());
        while let Some(word) = pending.pop() {
            match self.run.values[word] {
                _ if !seen.insert(word) => {}
                Node::Offset(..) | Node::Sum(..) | Node::WideMerged { .. } => {
                    pending.extend(self.run.sources(word))
                }
                Node::Difference(left, _) => pending.push(left),
                leaf => leaves.push(leaf),
            }
        }
        leaves
    }
}

fn has_pointer(program: &Program, layout: LayoutId) -> bool {
    match &program.layouts[layout].shape {
        Shape::Scalar(ty) => ty.kind == ScalarKind::Pointer,
        Shape::Array { element, .. } => has_pointer(program, *element),
        Shape::Struct(fields) | Shape::Union(fields) => {
            fields.iter().any(|field| has_pointer(program, field.layout))
        }
        Shape::Opaque => true,
    }
}
