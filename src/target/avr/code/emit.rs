//! Writes a routine's effects as IR.
//!
//! Only what is read, returned or merged gets a register. Every other value is an expression where
//! it is used, so a counter is stepped after the test that bounds it, and dead arithmetic vanishes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::Block;
use super::pointers::Pointers;
use super::run::{Effect, Run};
use super::values::{Node, Value};
use crate::ir::{
    Action, BinaryOp, BlockId, Body, Comparison, Exit, ExprId, Op, Place, RegId, Scalar, Table,
    Writer,
};
use crate::target::avr::device::POINTER;
use crate::target::image::{Image, Lifted, Routine};

const BYTE: Scalar = Scalar::BYTE;
const WORD: Scalar = Scalar::unsigned(16);
/// Each node makes up to four levels of IR. Below this many nodes, a register takes the rest.
const DEEPEST: u32 = 5;

pub fn emit(
    image: &Image,
    routine: &Routine,
    blocks: &[Block],
    mut run: Run,
    pointers: &Pointers,
) -> Lifted {
    let mut body =
        Body { registers: routine.parameters.iter().copied().collect(), ..Body::default() };
    let needed = needed(&mut run);
    let mut out = Writer::new(&mut body, routine.span);
    let mut ids = vec![out.block];
    ids.resize_with(blocks.len(), || out.new_block());
    let mut emitter = Emitter {
        image,
        run,
        pointers,
        out,
        ids,
        registers: FxHashMap::default(),
        merged: Vec::new(),
        depth: 0,
    };
    emitter.allocate(&needed, blocks.len());

    // The compiler moves no access across a call of code that it cannot see.
    let barrier = |out: &mut Writer| (!routine.is_handler).then(|| out.emit(Action::Barrier));
    barrier(&mut emitter.out);
    let mut steps = Table::default();
    for (index, block) in blocks.iter().enumerate() {
        emitter.out.block = emitter.ids[index];
        for effect in emitter.run.passes[index].effects.clone() {
            emitter.out.step = Some(steps.push(emitter.run.effects[effect].1));
            emitter.effect(effect);
        }
        emitter.out.step = None;
        if let Some(pieces) = emitter.run.passes[index].result.clone() {
            barrier(&mut emitter.out);
            let result = routine.result.map(|ty| emitter.assemble(ty, &pieces));
            emitter.out.exit(Exit::Return(result));
        } else {
            emitter.exit(index, &block.successors);
        }
    }
    Lifted { body, steps }
}

/// The values on which an effect, a test or the result depends, in order.
fn needed(run: &mut Run) -> Vec<Value> {
    let mut pending = Vec::new();
    for (effect, _) in &run.effects {
        match effect {
            Effect::Read(address) => pending.push(*address),
            Effect::Write { address, value } => pending.extend([*address, *value]),
            Effect::Call { callee, arguments, .. } => {
                pending.extend(arguments.iter().flat_map(|(_, pieces)| pieces).chain([callee]))
            }
            _ => {}
        }
    }
    for pass in &run.passes {
        pending.extend(pass.test.iter().chain(pass.result.iter().flatten()));
    }
    let (mut needed, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(value) = pending.pop() {
        if seen.insert(value) && !is_shift_register(run, value) {
            needed.push(value);
            pending.extend(run.sources(value));
        }
    }
    needed.sort_unstable();
    needed
}

/// Whether a loop shifts bits through this byte. The analysis would take a round for each bit and
/// end up knowing little, so it is left unknown.
fn is_shift_register(run: &mut Run, byte: Value) -> bool {
    if !matches!(run.values[byte], Node::Merged { .. }) {
        return false;
    }
    let (mut pending, mut seen) = (vec![(byte, false)], FxHashSet::default());
    while let Some((value, is_shifted)) = pending.pop() {
        let is_shifted = match run.values[value] {
            Node::Binary(BinaryOp::Shl | BinaryOp::Shr, ..) => true,
            Node::Binary(BinaryOp::And | BinaryOp::Or, ..) | Node::Merged { .. } => is_shifted,
            _ => continue,
        };
        let sources = run.sources(value).into_iter().map(|source| (source, is_shifted));
        pending.extend(sources.filter(|&source| seen.insert(source)));
    }
    seen.contains(&(byte, true))
}

struct Emitter<'a, 'body> {
    image: &'a Image<'a>,
    run: Run,
    pointers: &'a Pointers,
    out: Writer<'body>,
    ids: Vec<BlockId>,
    registers: FxHashMap<Node, RegId>,
    /// For each block, the values that are set on the way into it.
    merged: Vec<Vec<Value>>,
    depth: u32,
}

impl Emitter<'_, '_> {
    fn allocate(&mut self, needed: &[Value], blocks: usize) {
        self.merged.resize(blocks, Vec::new());
        for &value in needed {
            let node = self.run.values[value];
            if let Node::Merged { block, .. } | Node::WideMerged { block, .. } = node {
                self.merged[block].push(value);
            }
            let ty = match node {
                Node::Parameter(index) => {
                    self.registers.insert(node, RegId(index as u32));
                    continue;
                }
                Node::Returned(index)
                    if let Effect::Call { result: Some(ty), .. } = self.run.effects[index].0 =>
                {
                    ty
                }
                Node::Result(_)
                | Node::Merged { .. }
                | Node::WideResult(_)
                | Node::WideMerged { .. } => self.ty(value),
                _ => continue,
            };
            self.registers.insert(node, self.out.body.registers.push(ty));
        }
    }

    fn ty(&self, value: Value) -> Scalar {
        let base = self.run.values.split(value).0;
        match self.run.values[base] {
            _ if self.run.values.is_byte(value) => BYTE,
            Node::Symbol(_) => POINTER,
            _ if self.pointers.words.contains(&base) => POINTER,
            _ => WORD,
        }
    }

    fn effect(&mut self, index: usize) {
        let register = |node| self.registers.get(&node).copied();
        let (own, returned) = (register(Node::Result(index)), register(Node::Returned(index)));
        let is_second = register(Node::WideResult(index.wrapping_sub(1))).is_some();
        match self.run.effects[index].0.clone() {
            Effect::Read(_) if let Some(to) = register(Node::WideResult(index)) => {
                self.read_both(index, to)
            }
            Effect::Read(_) if is_second => {}
            Effect::Read(address) => {
                let from = self.place(address);
                let to = own.unwrap_or_else(|| self.out.body.registers.push(BYTE));
                self.out.emit(Action::Load { to, from });
            }
            Effect::Write { address, value } => {
                let (to, value) = (self.place(address), self.expr(value, self.ty(value)));
                self.out.store(to, value);
            }
            Effect::Keep(value) => {
                if let Some(to) = own {
                    let value = self.expr(value, BYTE);
                    self.out.assign(to, value);
                }
            }
            Effect::Call { callee, arguments, .. } => {
                let callee = self.expr(callee, POINTER);
                let arguments =
                    arguments.iter().map(|(ty, pieces)| self.assemble(*ty, pieces)).collect();
                self.out.emit(Action::Call { to: returned, callee, arguments });
            }
            Effect::BeginAtomic => self.out.emit(Action::BeginAtomic),
            Effect::EndAtomic => self.out.emit(Action::EndAtomic),
            Effect::Sleep => self.out.emit(Action::Sleep),
            Effect::Nothing => {}
        }
    }

    /// One load for this read and the next, which can still be torn.
    fn read_both(&mut self, first: usize, to: RegId) {
        let [(Effect::Read(one), _), (Effect::Read(other), _)] = self.run.effects[first..first + 2]
        else {
            unreachable!("only reads are paired")
        };
        let ascends = self.run.values.ascends(one, other) == Some(true);
        let from = self.place(if ascends { one } else { other });
        self.out.emit(Action::Load { to, from });
        for (index, is_high) in [(first, !ascends), (first + 1, ascends)] {
            if let Some(&byte) = self.registers.get(&Node::Result(index)) {
                let whole = self.out.register(to);
                let part = self.part(whole, is_high.into());
                self.out.assign(byte, part);
            }
        }
    }

    fn place(&mut self, address: Value) -> Place {
        Place::volatile(self.expr(address, POINTER))
    }

    fn exit(&mut self, block: usize, successors: &[usize]) {
        let exit = match (successors, self.run.passes[block].test) {
            (&[then, otherwise], Some(test)) => {
                let [then, otherwise] = [then, otherwise].map(|to| self.edge(block, to));
                Exit::Branch { condition: self.expr(test, BYTE), then, otherwise }
            }
            (&[to], _) => {
                self.merge(block, to);
                Exit::Goto(self.ids[to])
            }
            _ => Exit::Unreachable,
        };
        self.out.exit(exit);
    }

    fn edge(&mut self, from: usize, to: usize) -> BlockId {
        if self.changes(from, to).is_empty() {
            return self.ids[to];
        }
        let (before, edge) = (self.out.block, self.out.new_block());
        self.out.block = edge;
        self.merge(from, to);
        self.out.exit(Exit::Goto(self.ids[to]));
        self.out.block = before;
        edge
    }

    /// The merged values that change on an edge, each with what it becomes.
    fn changes(&mut self, from: usize, to: usize) -> Vec<(Value, Value)> {
        let all = self.merged[to].iter().map(|&merged| (merged, self.run.incoming(merged, from)));
        all.filter(|(merged, incoming)| merged != incoming).collect()
    }

    /// The values change at once, so one that another is computed from waits until the end.
    fn merge(&mut self, from: usize, to: usize) {
        let mut assignments = Vec::new();
        for (merged, incoming) in self.changes(from, to) {
            let value = self.expr(incoming, self.ty(merged));
            assignments.push((self.registers[&self.run.values[merged]], value));
        }
        let mut waiting = Vec::new();
        for (index, &(to, value)) in assignments.iter().enumerate() {
            let mut is_used = false;
            for &(_, later) in &assignments[index + 1..] {
                self.out.body.for_each_register(later, &mut |used| is_used |= used == to);
            }
            if is_used {
                waiting.push((to, self.out.keep(value)))
            } else {
                self.out.assign(to, value)
            }
        }
        waiting.into_iter().for_each(|(to, value)| self.out.assign(to, value));
    }

    fn assemble(&mut self, ty: Scalar, pieces: &[Value]) -> ExprId {
        if let [only] = *pieces {
            let value = self.expr(only, self.ty(only));
            return self.out.cast(ty, value);
        }
        let unsigned = Scalar::unsigned(ty.bits);
        let mut whole = self.out.constant(unsigned, 0);
        for (&piece, index) in pieces.iter().zip(0..) {
            let piece = self.expr(piece, unsigned);
            let shifted = self.out.binary_with(BinaryOp::Shl, piece, 8 * index);
            whole = self.out.binary(BinaryOp::Or, whole, shifted);
        }
        let whole = self.out.keep(whole);
        self.out.cast(ty, whole)
    }

    fn part(&mut self, whole: ExprId, index: u8) -> ExprId {
        if index == 0 {
            return self.out.cast(BYTE, whole);
        }
        let number = self.out.cast(Scalar::unsigned(self.out.ty(whole).bits), whole);
        let shifted = self.out.binary_with(BinaryOp::Shr, number, 8 * u64::from(index));
        self.out.cast(BYTE, shifted)
    }

    fn expr(&mut self, value: Value, ty: Scalar) -> ExprId {
        let is_deep = self.depth == DEEPEST && self.run.values.size(value) > 1;
        let outer = self.depth;
        self.depth = if is_deep { 0 } else { outer + 1 };
        let expr = self.node(value, ty);
        self.depth = outer;
        let expr = if is_deep { self.out.keep(expr) } else { expr };
        self.out.cast(ty, expr)
    }

    /// `wanted` is the type that it will be converted to.
    fn node(&mut self, value: Value, wanted: Scalar) -> ExprId {
        let node = self.run.values[value];
        if let Some(&register) = self.registers.get(&node) {
            return self.out.register(register);
        }
        match node {
            Node::Byte(byte) => self.out.constant(BYTE, byte.into()),
            Node::Part(whole, index) => {
                let register = self.registers.get(&self.run.values[whole]);
                let ty = register.map_or(WORD, |&register| self.out.body.registers[register]);
                let whole = self.expr(whole, ty);
                self.part(whole, index)
            }
            Node::Binary(op, left, right) => {
                let (left, right) = (self.expr(left, BYTE), self.expr(right, BYTE));
                self.out.binary(op, left, right)
            }
            Node::Opaque(left, right) => {
                let (left, right) = (self.expr(left, BYTE), self.expr(right, BYTE));
                self.out.expr(BYTE, Op::Opaque(left, right))
            }
            Node::Compare(comparison, left, right) => self.compare(comparison, left, right),
            Node::SignedLess(left, right) => {
                let ty = Scalar::signed(self.ty(left).bits);
                let (left, right) = (self.expr(left, ty), self.expr(right, ty));
                self.out.compare(Comparison::Lt, left, right)
            }
            Node::Carry(left, right) => {
                let ty = Scalar::unsigned(self.ty(left).bits);
                let (left, right) = (self.expr(left, ty), self.expr(right, ty));
                let most = self.out.constant(ty, u64::MAX);
                let room = self.out.binary(BinaryOp::Sub, most, right);
                self.out.compare(Comparison::Gt, left, room)
            }
            Node::Number(number) => self.number(value, number, wanted),
            Node::Symbol(op) => self.out.expr(POINTER, op),
            Node::Negated(word) => {
                let (zero, word) = (self.out.constant(WORD, 0), self.expr(word, WORD));
                self.out.binary(BinaryOp::Sub, zero, word)
            }
            Node::Offset(base, bytes) if self.ty(value) == POINTER => {
                let base = self.expr(base, POINTER);
                self.out.expr(POINTER, Op::Offset { base, bytes: bytes.into() })
            }
            Node::Offset(base, bytes) => {
                let base = self.expr(base, WORD);
                self.out.binary_with(BinaryOp::Add, base, bytes.cast_unsigned().into())
            }
            Node::Sum(..) | Node::Difference(..)
                if let Some(&(base, index)) = self.pointers.indexed.get(&value) =>
            {
                let stride = if matches!(node, Node::Sum(..)) { 1 } else { -1 };
                let (base, index) = (self.expr(base, POINTER), self.expr(index, WORD));
                self.out.expr(POINTER, Op::Element { base, index, stride, length: None })
            }
            Node::Sum(left, right) | Node::Difference(left, right) => {
                let op = if matches!(node, Node::Sum(..)) { BinaryOp::Add } else { BinaryOp::Sub };
                let (left, right) = (self.expr(left, WORD), self.expr(right, WORD));
                self.out.binary(op, left, right)
            }
            Node::Joined(low, high) if self.run.values[high] == Node::Byte(0) => {
                self.expr(low, WORD)
            }
            Node::Joined(low, high) => {
                let (low, high) = (self.expr(low, WORD), self.expr(high, WORD));
                let high = self.out.binary_with(BinaryOp::Shl, high, 8);
                self.out.binary(BinaryOp::Or, high, low)
            }
            _ => self.out.unknown(BYTE),
        }
    }

    /// As a number that a loop steps on, the address of a register could soon be any variable's.
    fn number(&mut self, value: Value, number: u16, wanted: Scalar) -> ExprId {
        let is_register = self.pointers.registers.contains(&number.into());
        if wanted == POINTER && is_register && self.pointers.words.contains(&value) {
            let base = self.out.expr(POINTER, Op::Object(self.image.register_file));
            return self.out.expr(POINTER, Op::Offset { base, bytes: number.into() });
        }
        self.out.constant(if wanted == POINTER { POINTER } else { WORD }, number.into())
    }

    fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> ExprId {
        let ty = if self.ty(right) == POINTER { POINTER } else { self.ty(left) };
        // The object that stands for the registers has an address other than theirs.
        if ty == POINTER && self.pointers.reads_registers {
            let unknown = self.out.unknown(BYTE);
            return self.out.binary_with(BinaryOp::And, unknown, 1);
        }
        if let (Comparison::Eq, Node::Compare(inner, a, b), Node::Byte(0)) =
            (comparison, self.run.values[left], self.run.values[right])
        {
            return self.compare(opposite(inner), a, b);
        }
        let (left, right) = (self.expr(left, ty), self.expr(right, ty));
        self.out.compare(comparison, left, right)
    }
}

fn opposite(comparison: Comparison) -> Comparison {
    use Comparison::*;
    match comparison {
        Eq => Ne,
        Ne => Eq,
        Lt => Ge,
        Ge => Lt,
        Le => Gt,
        Gt => Le,
    }
}
