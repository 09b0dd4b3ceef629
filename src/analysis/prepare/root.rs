//! Writes what happens around a program's own code: start-up, and what other files are presumed to do.

use rustc_hash::FxHashSet;

use super::aliases::aliased_function;
use super::handlers::{Handler, HandlerId};
use super::{setup, synthetic};
use crate::ir::{
    Action, BinaryOp, Body, Exit, ExprId, FunctionId, Linkage, ObjectId, Op, Place, Program,
    Scalar, SpanId, Table, Writer,
};
use crate::target::{Bits, CONSTRUCTOR_STAGE, Quirk, Target};

/// The most arguments that other files pass to a function whose address they have.
const CALLBACK_ARGUMENTS: usize = 8;

/// The functions that other files can call by name.
pub fn exported(program: &Program, handlers: &Table<HandlerId, Handler>) -> Vec<FunctionId> {
    let mut seen: FxHashSet<_> = handlers.values().map(|handler| handler.function).collect();
    let visible = program.functions.iter().filter(|(_, function)| {
        function.attributes.used
            || !matches!(function.symbol.linkage, Linkage::Internal | Linkage::Inline)
    });
    let defined = visible.map(|(id, _)| aliased_function(program, id));
    defined.filter(|&id| program.functions[id].body().is_some() && seen.insert(id)).collect()
}

pub struct Roots {
    pub root: FunctionId,
    pub outside: FunctionId,
    pub is_library: bool,
}

/// The interrupt state in which the entry is called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// As the reset and the start-up code left it.
    AsReset,
    FlagSet,
    AllEnabled,
}

pub struct Builder<'a> {
    pub target: &'a dyn Target,
    /// `main`, or what takes its place.
    pub entry: Option<FunctionId>,
    pub start: Start,
    pub handlers: &'a Table<HandlerId, Handler>,
    pub exported: Vec<FunctionId>,
    pub elsewhere: ObjectId,
    /// The functions that code without IR may call by name.
    pub callable: &'a Table<FunctionId, bool>,
}

impl Builder<'_> {
    pub fn build(mut self, program: &mut Program) -> Roots {
        let main = self.entry;
        let startup = self.startup(program);
        self.exported.retain(|id| Some(*id) != main && !startup.contains(id));

        let mut body = Body::default();
        let mut out = Writer::new(&mut body, SpanId::default());
        let (pointer, flag) = (program.platform.pointer(), self.target.interrupt_flag());
        if self.target.is_on_at_reset() {
            synthetic::set_flag(&mut out, pointer, flag, true);
        }
        for &function in &startup {
            if self.target.may_run_on_old_ram(&program.functions[function]) {
                out.maybe(|out| self.call(program, function, out));
            } else {
                self.call(program, function, &mut out);
            }
        }
        if let Some(main) = main {
            for &bit in self.enables().filter(|_| self.start == Start::AllEnabled) {
                switch(&mut out, pointer, self.target, bit, true);
            }
            if self.start != Start::AsReset {
                synthetic::set_flag(&mut out, pointer, flag, true);
            }
            self.call(program, main, &mut out);
        } else {
            self.call_in_any_order(program, &mut out);
        }
        let outside = self.outside(program, main.is_some());
        Roots {
            root: synthetic::add_function(program, "", SpanId::default(), body),
            outside: synthetic::add_function(
                program,
                "code in another file",
                SpanId::default(),
                outside,
            ),
            is_library: main.is_none(),
        }
    }

    fn enables(&self) -> impl Iterator<Item = &Bits> {
        self.handlers.values().flat_map(|handler| &handler.vector.enables)
    }

    /// The functions that run before `main`, in order.
    fn startup(&self, program: &Program) -> Vec<FunctionId> {
        let stages = program.functions.iter().filter(|(_, function)| function.body().is_some());
        let stages = stages.filter_map(|(id, function)| {
            let section = self.target.startup_stage(function).map(|stage| (stage, 0, id));
            section.or(function
                .attributes
                .constructor
                .map(|priority| (CONSTRUCTOR_STAGE, priority, id)))
        });
        let mut stages: Vec<_> = stages.collect();
        stages.sort_unstable();
        stages.into_iter().map(|(.., id)| id).collect()
    }

    fn elsewhere(&self, program: &Program, out: &mut Writer) -> Place {
        Place::plain(out.expr(program.platform.pointer(), Op::Object(self.elsewhere)))
    }

    /// Calls `callee` as another file would: with any arguments, and keeping the result.
    fn call_from_elsewhere(
        &self,
        program: &Program,
        callee: ExprId,
        parameters: &[Scalar],
        out: &mut Writer,
    ) {
        let elsewhere = self.elsewhere(program, out);
        let arguments = parameters.iter().map(|&ty| out.load(ty, elsewhere)).collect();
        let result = out.body.registers.push(program.platform.pointer());
        out.emit(Action::Call { to: Some(result), callee, arguments });
        let result = out.register(result);
        out.store(elsewhere, result);
        out.emit(Action::Barrier);
    }

    fn call(&self, program: &Program, function: FunctionId, out: &mut Writer) {
        out.span = program.functions[function].symbol.span;
        let callee = out.expr(program.platform.pointer(), Op::Function(function));
        self.call_from_elsewhere(program, callee, &program.functions[function].parameters, out);
    }

    /// Calls any function whose address other files have been given.
    fn call_back(&self, program: &Program, out: &mut Writer) {
        let pointer = program.platform.pointer();
        let elsewhere = self.elsewhere(program, out);
        let callee = out.load(pointer, elsewhere);
        self.call_from_elsewhere(program, callee, &[pointer; CALLBACK_ARGUMENTS], out);
    }

    /// In a file without `main`, exported functions may be called in any order with every handler
    /// enabled. Set-up code starts with its handler's bit clear.
    fn call_in_any_order(&self, program: &Program, out: &mut Writer) {
        let setups: Vec<_> =
            self.enables().map(|&bit| (bit, setup::setters(program, self.target, bit))).collect();
        let (pointer, flag) = (program.platform.pointer(), self.target.interrupt_flag());

        let head = out.new_block();
        out.exit(Exit::Goto(head));
        out.block = head;
        synthetic::set_flag(out, pointer, flag, false);
        out.emit(Action::External);
        synthetic::set_flag(out, pointer, flag, true);
        let choice = out.block;
        let mut arms = vec![head];
        for function in self.exported.iter().copied().map(Some).chain([None]) {
            out.block = out.new_block();
            arms.push(out.block);
            if let Some(function) = function {
                for (bit, _) in setups.iter().filter(|(_, setters)| setters.contains(&function)) {
                    switch(out, pointer, self.target, *bit, false);
                }
                out.emit(Action::Barrier);
                self.call(program, function, out);
            } else {
                self.call_back(program, out);
            }
            out.exit(Exit::Goto(head));
        }
        out.block = choice;
        out.exit(Exit::Choose(arms));
    }

    /// A function of another file. It may call back what it has the address of and, in a file with
    /// `main`, the exported functions that would otherwise never run.
    fn outside(&self, program: &Program, has_main: bool) -> Body {
        let bodies = program.functions.values().filter_map(|function| function.body());
        let named: FxHashSet<Op> = bodies
            .flat_map(|body| body.exprs.values().map(|expr| expr.op))
            .filter(|op| matches!(op, Op::Function(_)))
            .collect();
        let uncalled = self.exported.iter().filter(|&&id| {
            has_main
                && self.callable[id]
                && (program.foreign.is_some() || !named.contains(&Op::Function(id)))
        });

        let mut body = Body::default();
        let mut out = Writer::new(&mut body, SpanId::default());
        let (head, done) = (out.new_block(), out.new_block());
        out.exit(Exit::Goto(head));
        let mut arms = vec![done];
        for function in uncalled.map(Some).chain([None]) {
            out.block = out.new_block();
            arms.push(out.block);
            match function {
                Some(&function) => self.call(program, function, &mut out),
                None => self.call_back(program, &mut out),
            }
            out.exit(Exit::Goto(head));
        }
        out.block = head;
        out.emit(Action::Barrier);
        out.emit(Action::External);
        out.emit(Action::Barrier);
        out.exit(Exit::Choose(arms));
        out.block = done;
        out.exit(Exit::Return(None));
        body
    }
}

fn switch(out: &mut Writer, pointer: Scalar, target: &dyn Target, bit: Bits, on: bool) {
    let alias = target.quirks().into_iter().find_map(|quirk| match (quirk, on) {
        (Quirk::Sets { address, register }, true)
        | (Quirk::Clears { address, register }, false) => {
            (register == bit.address).then_some(address)
        }
        _ => None,
    });
    if let Some(alias) = alias {
        let place = synthetic::register(out, pointer, alias);
        let value = out.constant(Scalar::BYTE, bit.mask.into());
        return out.store(place, value);
    }
    let place = synthetic::register(out, pointer, bit.address);
    out.emit(Action::BeginAtomic);
    let old = out.load(Scalar::BYTE, place);
    let (op, mask) = if on { (BinaryOp::Or, bit.mask) } else { (BinaryOp::And, !bit.mask) };
    let new = out.binary_with(op, old, mask.into());
    out.store(place, new);
    out.emit(Action::EndAtomic);
}
