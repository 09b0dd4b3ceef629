//! Applies the description of a platform: its entry, its handlers and its masking functions.
//!
//! If the masking functions take a handler's number, each described handler gets an enable bit of
//! its own, and the interrupt flag starts set. Otherwise they switch the interrupt flag.

use super::aliases::aliased_function;
use super::handlers::{Handler, HandlerId};
use super::root::Start;
use super::{synthetic, wrap};
use crate::ir::{
    Action, Body, Comparison, Definition, Exit, ExprId, Function, FunctionId, Omission, Op,
    Program, RegId, Scalar, Table, Writer,
};
use crate::target::{Description, Priority, Target, Unmapped, Vector};

pub struct Described<'a> {
    target: &'a dyn Target,
    description: &'a Description,
    unmapped: Unmapped,
    pointer: Scalar,
    /// Each masking function, whether it enables, and the type of the number that it takes.
    maskers: Vec<(FunctionId, bool, Option<Scalar>)>,
}

/// The functions that go by a name, aliases resolved.
fn named<'a>(program: &'a Program, name: &'a str) -> impl Iterator<Item = FunctionId> + 'a {
    let has_name = move |(_, function): &(FunctionId, &Function)| {
        function.symbol.name == name || function.symbol.link_name == name
    };
    program.functions.iter().filter(has_name).map(|(id, _)| aliased_function(program, id))
}

fn defined<'a>(program: &'a Program, name: &'a str) -> impl Iterator<Item = FunctionId> + 'a {
    named(program, name).filter(|&id| program.functions[id].body().is_some())
}

/// A function that is declared without a prototype takes what its callers pass.
fn first_parameter(program: &Program, id: FunctionId) -> Option<Scalar> {
    let function = &program.functions[id];
    let passed = |body: &Body| {
        body.actions().find_map(|action| match action {
            Action::Call { callee, arguments, .. } if body.uncast(*callee) == Op::Function(id) => {
                Some(body.exprs[*arguments.first()?].ty)
            }
            _ => None,
        })
    };
    let bodies = program.functions.values().filter_map(Function::body);
    let mut bodies = bodies.filter(|_| function.body().is_none());
    function.parameters.first().copied().or_else(|| bodies.find_map(passed))
}

impl<'a> Described<'a> {
    pub fn new(program: &Program, target: &'a dyn Target, description: &'a Description) -> Self {
        let has_numbers = description.handlers.iter().any(|handler| handler.number.is_some());
        let masking = &description.masking;
        let mut maskers = Vec::new();
        for (names, enables) in [(&masking.enable, true), (&masking.disable, false)] {
            for id in names.iter().flat_map(|name| named(program, name)) {
                maskers.push((id, enables, first_parameter(program, id).filter(|_| has_numbers)));
            }
        }
        maskers.sort_by_key(|masker| masker.0);
        maskers.dedup_by_key(|masker| masker.0);
        let platform = &program.platform;
        let (unmapped, pointer) = (Unmapped::new(platform), platform.pointer());
        Self { target, description, unmapped, pointer, maskers }
    }

    fn masks_by_number(&self) -> bool {
        self.maskers.iter().any(|(.., number)| number.is_some())
    }

    pub fn entry(&self, program: &Program) -> Option<FunctionId> {
        let name = self.description.entry.as_deref().or(self.target.entry()).unwrap_or("main");
        let is_linked_as = |id: &FunctionId| program.functions[*id].symbol.link_name == name;
        let by_name = || defined(program, name).find(|_| self.description.entry.is_some());
        defined(program, name).find(is_linked_as).or_else(by_name)
    }

    pub fn start(&self) -> Start {
        // Without a way to enable them, handlers that started disabled would never be looked at.
        let has_no_switch = self.description.masking.enable.is_empty()
            && self.unmapped.has(self.target.interrupt_flag().address)
            && self.target.registers().is_empty();
        match self.description.interrupts_at_entry.unwrap_or(has_no_switch) {
            true => Start::AllEnabled,
            false if self.masks_by_number() => Start::FlagSet,
            false => Start::AsReset,
        }
    }

    pub fn add_handlers(&self, program: &Program, handlers: &mut Table<HandlerId, Handler>) {
        let described = &self.description.handlers;
        let mut ranks: Vec<i64> = described.iter().filter_map(|it| it.priority).collect();
        ranks.sort_unstable();
        ranks.dedup();
        // The hardware's priorities are on another scale.
        for handler in handlers.values_mut().filter(|_| !ranks.is_empty()) {
            if handler.vector.priority != Priority::Flat {
                handler.vector.priority = Priority::Unknown;
            }
        }
        for (index, wanted) in described.iter().enumerate() {
            for function in defined(program, &wanted.function) {
                let known = handlers.ids().find(|&id| handlers[id].function == function);
                let id = known.unwrap_or_else(|| {
                    let name = program.functions[function].symbol.name.clone();
                    let vector = Vector::new(name, self.target.presumed_priority());
                    handlers.push(Handler { function, vector, presumption: None })
                });
                let vector = &mut handlers[id].vector;
                if let Some(priority) = wanted.priority {
                    let below = ranks.partition_point(|&other| other < priority);
                    vector.priority = Priority::Fixed(below as u16 + 1);
                }
                if self.masks_by_number() {
                    vector.enables = vec![self.unmapped.enable(index)];
                }
            }
        }
    }

    /// What a whole program lacks of the description. One file alone may lack any of it.
    pub fn remarks(&self, program: &Program) -> Vec<Omission> {
        let first = program.functions.values().find(|function| function.body().is_some());
        let Some(first) = first.filter(|_| program.foreign.is_some()) else { return Vec::new() };
        let Description { entry, handlers, masking, .. } = self.description;
        let is_undefined = |name: &&String| defined(program, name).next().is_none();
        let entry = entry.iter().filter(is_undefined).map(|name| {
            format!("the entry '{name}' is not defined; assuming that exported functions are called in any order")
        });
        let handlers = handlers.iter().map(|it| &it.function).filter(is_undefined);
        let handlers = handlers.map(|name| {
            format!("the described handler '{name}' is not defined, so it is left out")
        });
        let is_never_enabled = self.start() != Start::AllEnabled
            && self.maskers.iter().all(|(_, enables, _)| !enables);
        let enable = masking.enable.first().filter(|_| is_never_enabled).map(|name| {
            format!("nothing calls '{name}' to enable a handler; if handlers start enabled, set interrupts-at-entry = true")
        });
        let messages = entry.chain(handlers).chain(enable);
        messages.map(|message| Omission { span: first.symbol.span, message }).collect()
    }

    /// Gives the masking functions their effect. Returns each with the function that stands for that.
    pub fn add_masking(&self, program: &mut Program) -> Vec<(FunctionId, FunctionId)> {
        let add = |&(id, enables, number): &(FunctionId, bool, Option<Scalar>)| {
            let function = &mut program.functions[id];
            let span = function.symbol.span;
            let mut effect = Body { registers: number.into_iter().collect(), ..Body::default() };
            let mut out = Writer::new(&mut effect, span);
            let argument = number.map(|_| out.register(RegId(0)));
            self.switch(&mut out, enables, argument);
            if function.body().is_none() {
                let result = function.result.map(|ty| out.unknown(ty));
                out.exit(Exit::Return(result));
                function.parameters = number.into_iter().collect();
                function.definition = Definition::Body(effect);
                return (id, id);
            }
            out.exit(Exit::Return(None));
            let name = function.symbol.name.clone();
            let stand_in = synthetic::add_function(program, &name, span, effect);
            program.functions[stand_in].parameters.extend(number);
            if let Definition::Body(body) = &mut program.functions[id].definition {
                let callee = (self.pointer, Op::Function(stand_in));
                wrap::make_masking(body, callee, number.is_some(), enables);
            }
            (id, stand_in)
        };
        self.maskers.iter().map(add).collect()
    }

    fn switch(&self, out: &mut Writer, enables: bool, argument: Option<ExprId>) {
        if !self.masks_by_number() {
            return synthetic::set_flag(out, self.pointer, self.target.interrupt_flag(), enables);
        }
        let handlers = &self.description.handlers;
        let store = |out: &mut Writer, index: usize| {
            let place = synthetic::register(out, self.pointer, self.unmapped.enable(index).address);
            let value = out.constant(Scalar::BYTE, enables.into());
            out.store(place, value);
        };
        let when = |out: &mut Writer, number: i64, write: &dyn Fn(&mut Writer)| {
            let Some(argument) = argument else { return };
            let number = out.constant(out.ty(argument), number as u64);
            let condition = out.compare(Comparison::Eq, argument, number);
            let (then, otherwise) = (out.new_block(), out.new_block());
            out.exit(Exit::Branch { condition, then, otherwise });
            out.block = then;
            write(out);
            out.exit(Exit::Goto(otherwise));
            out.block = otherwise;
        };
        let store_all = |out: &mut Writer| {
            out.emit(Action::BeginAtomic);
            (0..handlers.len()).for_each(|index| store(out, index));
            out.emit(Action::EndAtomic);
        };
        out.emit(Action::Barrier);
        match (argument, self.description.masking.all) {
            (None, _) => store_all(out),
            (Some(_), Some(all)) => when(out, all, &store_all),
            (Some(_), None) => {}
        }
        for (index, handler) in handlers.iter().enumerate() {
            match handler.number {
                Some(number) => when(out, number, &|out| store(out, index)),
                // Any number may be its own.
                None if enables => out.maybe(|out| store(out, index)),
                None => {}
            }
        }
        out.emit(Action::Barrier);
    }
}
