//! One call while it is written out, and the accesses, tests and loops that its effects are made of.

use super::library::Library;
use super::model::{Arg, Size};
use crate::ir::{Action, BinaryOp, Comparison, Exit, ExprId, Extent, Op, Place, Scalar, Writer};
use crate::target::call::{Hidden, LibraryCall};

pub struct Expansion<'a, 'call, 'body> {
    pub library: &'a Library,
    pub call: LibraryCall<'call>,
    pub out: &'a mut Writer<'body>,
    /// A value that depends on the numeric arguments and on all that was read so far.
    inputs: Option<ExprId>,
    /// See [`Returns::Found`](super::Returns::Found).
    pub found: Option<ExprId>,
    /// Hidden state that was read, to be written when the call ends.
    states: Vec<(Place, ExprId)>,
    pub is_barrier: bool,
}

impl<'a, 'call, 'body> Expansion<'a, 'call, 'body> {
    pub fn new(library: &'a Library, call: LibraryCall<'call>, out: &'a mut Writer<'body>) -> Self {
        let (inputs, found, states) = Default::default();
        Self { library, call, out, inputs, found, states, is_barrier: false }
    }

    pub fn size_type(&self) -> Scalar {
        Scalar::unsigned(self.library.pointer.bits)
    }

    pub fn argument(&mut self, index: Arg, ty: Scalar) -> ExprId {
        self.leaf(self.call.arguments[usize::from(index)], ty)
    }

    /// `value` as a `ty`, shallow enough to build on.
    pub fn leaf(&mut self, mut value: ExprId, ty: Scalar) -> ExprId {
        if let Some(constant) = self.out.body.constant(value) {
            return self.out.constant(ty, constant as u64);
        }
        if is_deeper(self.out, value, 8) {
            value = self.out.keep(value);
        }
        self.out.cast(ty, value)
    }

    pub fn pointer(&mut self, index: Arg) -> ExprId {
        self.argument(index, self.library.pointer)
    }

    pub fn size(&mut self, index: Arg) -> ExprId {
        self.argument(index, self.size_type())
    }

    pub fn exactly(&mut self, bytes: u32) -> Extent {
        Extent::Exactly(self.out.constant(self.size_type(), bytes.into()))
    }

    pub fn extent(&mut self, size: Size) -> Extent {
        match size {
            Size::Of(count) => Extent::Exactly(self.size(count)),
            Size::UpTo(count) => Extent::AtMost(self.size(count)),
            Size::UpToProduct(each, count) => {
                let (each, count) = (self.size(each), self.size(count));
                Extent::AtMost(self.out.binary(BinaryOp::Mul, each, count))
            }
            Size::Bytes(bytes) => self.exactly(bytes.into()),
            Size::Ints(count) => self.exactly(u32::from(count) * self.library.int.bytes()),
            Size::Like(index) => {
                self.exactly(self.out.ty(self.call.arguments[usize::from(index)]).bytes())
            }
            Size::Text => Extent::Unbounded,
        }
    }

    pub fn depend_on(&mut self, value: ExprId) {
        let value = self.leaf(value, self.out.ty(value));
        self.inputs = Some(self.inputs.map_or(value, |inputs| {
            let both = self.out.expr(Scalar::BYTE, Op::Opaque(inputs, value));
            self.out.keep(both)
        }));
    }

    /// Any value that depends on the inputs so far.
    pub fn derived(&mut self, ty: Scalar) -> ExprId {
        self.out.expr(ty, self.inputs.map_or(Op::Unknown, |inputs| Op::Opaque(inputs, inputs)))
    }

    pub fn read(&mut self, from: ExprId, bytes: Extent) {
        let to = self.out.body.registers.push(Scalar::BYTE);
        self.out.emit(Action::Scan { to, from: Place::bytes(from), bytes });
        let read = self.out.register(to);
        self.depend_on(read);
    }

    pub fn write(&mut self, to: ExprId, bytes: Extent) {
        let byte = self.derived(Scalar::BYTE);
        self.out.emit(Action::Fill { to: Place::bytes(to), byte, bytes });
    }

    pub fn copy(&mut self, to: ExprId, from: ExprId, bytes: Extent) {
        self.out.emit(Action::Copy { to: Place::bytes(to), from: Place::bytes(from), bytes });
    }

    pub fn offset(&mut self, base: ExprId, bytes: i32) -> ExprId {
        self.out.expr(self.library.pointer, Op::Offset { base, bytes })
    }

    pub fn assume(&mut self, left: ExprId, comparison: Comparison, right: ExprId) {
        let holds = self.out.compare(comparison, left, right);
        self.out.emit(Action::Assume(holds));
    }

    /// Some length or index: no object fills more than half of the address space.
    pub fn distance(&mut self) -> ExprId {
        let ty = self.size_type();
        let (any, limit) = (self.derived(ty), self.out.constant(ty, ty.mask() >> 1));
        let distance = self.out.keep(any);
        self.assume(distance, Comparison::Le, limit);
        distance
    }

    /// A pointer at or after `base`.
    pub fn inside(&mut self, base: ExprId) -> ExprId {
        let index = self.distance();
        self.out.expr(self.library.pointer, Op::Element { base, index, stride: 1, length: None })
    }

    pub fn hidden(&mut self, what: Hidden) -> ExprId {
        let object = (self.call.hidden)(what);
        self.out.expr(self.library.pointer, Op::Object(object))
    }

    pub fn use_state(&mut self, name: &'static str) {
        let place = Place::plain(self.hidden(Hidden::State(name)));
        let old = self.out.load(Scalar::BYTE, place);
        self.states.push((place, old));
    }

    /// Gives one of the library's variables any value, or leaves it, if the program names it.
    /// Ends the uses of hidden state.
    pub fn write_states(&mut self) {
        for (place, old) in std::mem::take(&mut self.states) {
            let new = self.out.expr(Scalar::BYTE, Op::Opaque(old, old));
            self.out.store(place, new);
        }
    }

    pub fn may_change(&mut self, name: &str, ty: Scalar) {
        let Some(variable @ Op::Object(_)) = (self.call.symbol)(name) else { return };
        let (address, value) = (self.out.expr(self.library.pointer, variable), self.derived(ty));
        self.when(None, |this| this.out.store(Place::plain(address), value));
    }

    /// Writes code that runs if `condition` is not zero, or, with none, that may run.
    pub fn when(&mut self, condition: Option<ExprId>, write: impl FnOnce(&mut Self)) {
        let (then, otherwise) = (self.out.new_block(), self.out.new_block());
        self.out.exit(match condition {
            Some(condition) => Exit::Branch { condition, then, otherwise },
            None => Exit::Choose(vec![then, otherwise]),
        });
        self.out.block = then;
        // What is read inside is not defined on the other path.
        let inputs = self.inputs;
        write(self);
        self.inputs = inputs;
        self.out.exit(Exit::Goto(otherwise));
        self.out.block = otherwise;
    }

    pub fn unless_null(&mut self, pointer: ExprId, write: impl FnOnce(&mut Self)) {
        if self.out.body.constant(pointer) != Some(0) {
            let null = self.out.constant(self.library.pointer, 0);
            let condition = self.out.compare(Comparison::Ne, pointer, null);
            self.when(Some(condition), write);
        }
    }

    /// Writes code that runs any number of times.
    pub fn repeatedly(&mut self, write: impl FnOnce(&mut Self)) {
        let head = self.out.new_block();
        self.out.exit(Exit::Goto(head));
        let (inside, after) = (self.out.new_block(), self.out.new_block());
        self.out.block = head;
        self.out.exit(Exit::Choose(vec![inside, after]));
        self.out.block = inside;
        write(self);
        self.out.exit(Exit::Goto(head));
        self.out.block = after;
    }
}

fn is_deeper(out: &Writer, expr: ExprId, limit: u32) -> bool {
    limit == 0 || out.body.exprs[expr].op.operands().any(|inner| is_deeper(out, inner, limit - 1))
}
