//! Writes the effects of one call.

use super::expansion::Expansion;
use super::library::Library;
use super::model::{Arg, Effect, Model, Rest, STREAMS};
use crate::ir::{
    Action, BinaryOp, Comparison, Exit, ExprId, Extent, Op, Place, Scalar, ScalarKind, Writer,
};
use crate::target::call::{Hidden, LibraryCall};

impl Library {
    /// See [`Target::expand_call`](crate::target::Target::expand_call).
    pub fn expand(&self, call: LibraryCall, out: &mut Writer) -> bool {
        let Some(model) = self.model(call.name, call.arguments.len()) else { return false };
        expand(self, model, call, out);
        true
    }
}

fn expand(library: &Library, model: &Model, call: LibraryCall, out: &mut Writer) {
    let Model(_, _, effects, returns) = *model;
    let mut this = Expansion::new(library, call, out);
    let is_barrier = |effect: &Effect| match *effect {
        Effect::BarrierIfFormatting(format) => !this.is_plain_copy(format),
        _ => matches!(effect, Effect::Barrier | Effect::Put(_) | Effect::Get(_)),
    };
    if effects.iter().any(is_barrier) {
        this.is_barrier = true;
        this.out.emit(Action::Barrier);
    }
    for &argument in this.call.arguments {
        let is_number = this.out.ty(argument).kind != ScalarKind::Pointer;
        if is_number && this.out.body.constant(argument).is_none() {
            this.depend_on(argument);
        }
    }
    effects.iter().for_each(|effect| this.effect(*effect));
    this.returns(returns);
    this.write_states();
    if this.is_barrier {
        this.out.emit(Action::Barrier);
    }
}

impl Expansion<'_, '_, '_> {
    fn effect(&mut self, effect: Effect) {
        match effect {
            Effect::Read(from, size) => {
                let (from, bytes) = (self.pointer(from), self.extent(size));
                self.read(from, bytes);
            }
            Effect::Write(to, size) => {
                let (to, bytes) = (self.pointer(to), self.extent(size));
                self.write(to, bytes);
            }
            Effect::WriteUnlessNull(to, size) => {
                let (to, bytes) = (self.pointer(to), self.extent(size));
                self.unless_null(to, |this| this.write(to, bytes));
            }
            Effect::Transfer(size) => {
                let (to, from, bytes) = (self.pointer(0), self.pointer(1), self.extent(size));
                self.copy(to, from, bytes);
            }
            Effect::Set(to, value, size) => {
                let (to, bytes) = (Place::bytes(self.pointer(to)), self.extent(size));
                let byte = match value {
                    Some(value) => self.argument(value, Scalar::BYTE),
                    None => self.out.constant(Scalar::BYTE, 0),
                };
                self.out.emit(Action::Fill { to, byte, bytes });
            }
            Effect::StoreEnd(slot, string) => {
                let (slot, string) = (self.pointer(slot), self.pointer(string));
                self.unless_null(slot, |this| {
                    let end = this.inside(string);
                    this.out.store(Place::plain(slot), end);
                });
            }
            Effect::Tokenize(string, rest) => self.tokenize(string, rest),
            Effect::Barrier | Effect::BarrierIfFormatting(_) => {}
            Effect::Heap => {
                self.use_state("the heap");
                for name in self.library.heap {
                    self.may_change(name, self.library.pointer);
                }
            }
            Effect::Errno => self.may_change("errno", self.library.int),
            Effect::State(name) => self.use_state(name),
            Effect::Divide => self.divide(),
            Effect::Sort => self.sort(),
            Effect::Search => self.search(),
            Effect::Print(format, values) => self.print(format, values),
            Effect::Parse(format) => self.parse(format),
            Effect::Put(stream) => self.transmit(stream, true),
            Effect::Get(stream) => self.transmit(stream, false),
            Effect::Flag(stream) => {
                self.use_state(STREAMS);
                let stream = self.pointer(stream);
                self.change_flags(stream);
            }
            Effect::Close => self.close(),
            Effect::InterruptFlag(on) => {
                let flag = self.library.interrupt_flag;
                let address = self.out.constant(self.library.pointer, flag.address.into());
                let value = self.out.constant(Scalar::BYTE, if on { flag.mask.into() } else { 0 });
                self.out.store(Place::volatile(address), value);
            }
            Effect::Sleep => self.out.emit(Action::Sleep),
            Effect::Stop => {
                self.out.exit(Exit::Unreachable);
                self.out.block = self.out.new_block();
            }
            Effect::Remark(text) => self.out.emit(Action::Remark(text.to_owned())),
            Effect::Unmodelled => {
                self.out.emit(Action::Unmodelled(format!("the call of '{}'", self.call.name)));
            }
        }
    }

    fn tokenize(&mut self, string: Option<Arg>, rest: Rest) {
        let pointer = self.library.pointer;
        let slot = Place::plain(match rest {
            Rest::Behind(index) => self.pointer(index),
            Rest::Hidden(name) => self.hidden(Hidden::Pointer(name)),
        });
        let [text, token] = [(); 2].map(|()| self.out.body.registers.push(pointer));
        let null = self.out.constant(pointer, 0);
        let given = string.map_or(null, |string| self.pointer(string));
        self.out.assign(token, null);
        self.out.assign(text, given);
        let resumes = self.out.compare(Comparison::Eq, given, null);
        self.when(Some(resumes), |this| this.out.emit(Action::Load { to: text, from: slot }));
        let text = self.out.register(text);
        self.unless_null(text, |this| {
            this.read(text, Extent::Unbounded);
            this.write(text, Extent::Unbounded);
            let [start, next] = [(); 2].map(|()| this.inside(text));
            this.out.assign(token, start);
            this.out.store(slot, next);
            this.when(None, |this| this.out.store(slot, null));
        });
        self.found = Some(self.out.register(token));
    }

    fn divide(&mut self) {
        let ty = Scalar::signed(self.out.ty(self.call.arguments[1]).bits);
        let (result, left, right) = (self.pointer(0), self.argument(1, ty), self.argument(2, ty));
        let second = self.offset(result, ty.bytes() as i32);
        for (address, op) in [(result, BinaryOp::Div), (second, BinaryOp::Rem)] {
            let value = self.out.binary(op, left, right);
            self.out.store(Place::plain(address), value);
        }
    }

    /// Some element of the array whose address, count and element size start at argument `first`.
    fn element(&mut self, first: Arg) -> ExprId {
        let (base, count, size) = (self.pointer(first), self.size(first + 1), self.size(first + 2));
        let mut index = self.distance();
        self.assume(index, Comparison::Lt, count);
        let stride = self.out.body.constant(size).and_then(|size| i32::try_from(size as i64).ok());
        if stride.is_none() {
            index = self.out.binary(BinaryOp::Mul, index, size);
        }
        let element = Op::Element { base, index, stride: stride.unwrap_or(1), length: None };
        let element = self.out.expr(self.library.pointer, element);
        self.out.keep(element)
    }

    fn call_back(&mut self, callee: Arg, arguments: Vec<ExprId>) {
        let callee = self.pointer(callee);
        self.out.emit(Action::Call { to: None, callee, arguments });
    }

    fn sort(&mut self) {
        self.repeatedly(|this| {
            let (first, second) = (this.element(0), this.element(0));
            this.call_back(3, vec![first, second]);
            // Neither index is known, so the copy leaves each element with the values of all.
            let (to, from, bytes) = (this.element(0), this.element(0), this.size(2));
            this.when(None, |this| this.copy(to, from, Extent::Exactly(bytes)));
        });
    }

    fn search(&mut self) {
        let found = self.out.body.registers.push(self.library.pointer);
        let null = self.out.constant(self.library.pointer, 0);
        self.out.assign(found, null);
        self.repeatedly(|this| {
            let (key, element) = (this.pointer(0), this.element(1));
            this.call_back(4, vec![key, element]);
            this.out.assign(found, element);
        });
        self.found = Some(self.out.register(found));
    }
}
