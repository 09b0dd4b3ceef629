//! Entry, return and calls of C, by the avr-gcc ABI.

use super::instruction::{Register, Z};
use super::machine::{Machine, Verdict};
use super::run::{Effect, Pieces};
use super::values::{Node, Value};
use crate::ir::{FunctionId, Scalar};
use crate::target::image::Referent;

const ZERO: Register = 1;
/// Arguments are laid out downwards from here, as far as r8.
const ARGUMENTS_END: Register = 26;

/// The first register of each argument.
fn argument_registers(types: &[Scalar]) -> Verdict<Vec<Register>> {
    let mut next = ARGUMENTS_END;
    let place = |ty: &Scalar| {
        next = next.saturating_sub(ty.bytes().next_multiple_of(2) as usize);
        if next < 8 { Err("takes or passes arguments on the stack") } else { Ok(next) }
    };
    types.iter().map(place).collect()
}

fn result_register(ty: Scalar) -> Register {
    ARGUMENTS_END - ty.bytes().next_power_of_two().max(2) as usize
}

impl Machine<'_> {
    /// A handler can interrupt a multiplication, so it cannot count on r1.
    pub fn enter(&mut self) -> Verdict {
        if !self.routine.is_handler {
            self.state.registers[ZERO] = self.run.values.byte(0);
        }
        let parameters = self.routine.parameters;
        for (index, first) in argument_registers(parameters)?.into_iter().enumerate() {
            self.spread(first, parameters[index], Node::Parameter(index));
        }
        Ok(())
    }

    fn spread(&mut self, first: Register, ty: Scalar, whole: Node) {
        let whole = self.run.values.add(whole);
        if ty.bytes() == 2 {
            self.run.values.halves(whole);
        }
        for index in 0..ty.bytes() as u8 {
            let part = self.run.values.add(Node::Part(whole, index));
            self.state.registers[first + usize::from(index)] = part;
        }
    }

    fn gather(&mut self, first: Register, ty: Scalar) -> Pieces {
        match ty.bytes() as usize {
            2 => vec![self.pair(first)],
            bytes => (first..first + bytes).map(|register| self.get(register)).collect(),
        }
    }

    pub fn function(&mut self, id: FunctionId, is_nested: bool) -> Verdict {
        let function = &self.image.program.functions[id];
        if !(self.image.is_plain)(id) {
            return Err("calls a function that takes a struct or a variable number of arguments");
        }
        let places =
            argument_registers(&function.parameters)?.into_iter().zip(&function.parameters);
        let arguments = places.map(|(first, &ty)| (ty, self.gather(first, ty))).collect();
        let callee = self.referent(Referent::Function(id));
        self.call(callee, arguments, function.result);
        if function.attributes.no_return {
            return Ok(());
        }
        self.leave(function.attributes.signal || function.attributes.interrupt, is_nested)
    }

    /// The callee's type is not known, so any argument may be anything that a register holds.
    pub fn call_through_z(&mut self) {
        let (callee, mut any) = (self.pair(Z), self.unknown());
        for register in 8..ARGUMENTS_END {
            any = self.run.values.add(Node::Opaque(any, self.state.registers[register]));
        }
        let any = self.bounded(any, 0);
        let count = (ARGUMENTS_END - 8) / 2;
        self.call(callee, vec![(Scalar::unsigned(64), vec![any; 8]); count], None);
    }

    fn call(&mut self, callee: Value, arguments: Vec<(Scalar, Pieces)>, result: Option<Scalar>) {
        let (index, unknown) =
            (self.effect(Effect::Call { callee, arguments, result }), self.unknown());
        (18..28).chain([0, Z, Z + 1]).for_each(|register| self.state.registers[register] = unknown);
        self.state.flags = [unknown; 7];
        if self.run.values[self.state.registers[ZERO]] != Node::Byte(0) {
            self.state.registers[ZERO] = unknown;
        }
        if let Some(ty) = result {
            self.spread(result_register(ty), ty, Node::Returned(index));
        }
    }

    /// The analysis itself turns interrupts on at the end of a handler.
    pub fn leave(&mut self, is_reti: bool, is_nested: bool) -> Verdict {
        if is_reti && !self.device.has_levels && (is_nested || !self.routine.is_handler) {
            self.set_interrupt_flag(true);
        }
        match self.state.stack.pop() {
            Some(top) if self.is_return_address(top) => {}
            None => {
                let result = self.routine.result.map(|ty| self.gather(result_register(ty), ty));
                self.result = Some(result.unwrap_or_default());
            }
            Some(_) => return Err("returns to an address that it has pushed"),
        }
        Ok(())
    }
}
