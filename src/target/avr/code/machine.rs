//! The symbolic processor: how its registers and memory are read and written.

use super::instruction::Register;
use super::run::{Effect, Pieces, Run, State};
use super::values::{Node, Value, Values};
use crate::ir::Op;
use crate::target::avr::device::{Device, INTERRUPT_BIT, SPH, SPL, SREG};
use crate::target::image::{CodeAddress, Image, Referent, Routine};

/// A byte with a larger expression is evaluated at once.
const LARGEST_BYTE: u32 = 24;

pub type Verdict<T = ()> = Result<T, &'static str>;

pub struct Machine<'a> {
    pub device: &'a Device,
    pub image: &'a Image<'a>,
    pub routine: &'a Routine<'a>,
    pub run: Run,
    pub state: State,
    pub at: CodeAddress,
    pub first_effect: usize,
    pub test: Option<Value>,
    pub result: Option<Pieces>,
    /// For each register that C declares as a global variable, the address of its byte.
    variables: [Option<Value>; 32],
}

impl<'a> Machine<'a> {
    pub fn new(device: &'a Device, image: &'a Image, routine: &'a Routine) -> Self {
        let mut run = Run::default();
        let unknown = run.values.add(Node::Unknown);
        let mut variables = [None; 32];
        for first in 0..variables.len() {
            let Some(&op @ Op::Object(id)) = image.symbols.get(&*format!("r{first}")) else {
                continue;
            };
            let bytes = image.program.layouts[image.program.objects[id].layout].bytes;
            let base = run.values.add(Node::Symbol(op));
            for (variable, offset) in variables[first..].iter_mut().take(bytes as usize).zip(0..) {
                *variable = Some(run.values.offset(base, offset));
            }
        }
        let state = State { registers: [unknown; 32], flags: [unknown; 7], stack: Vec::new() };
        let (at, test, result) = (routine.entry, None, None);
        Self { device, image, routine, run, state, at, first_effect: 0, test, result, variables }
    }

    pub fn unknown(&mut self) -> Value {
        self.run.values.add(Node::Unknown)
    }

    pub fn is_return_address(&self, value: Value) -> bool {
        self.run.values[value] == Node::ReturnAddress
    }

    pub fn effect(&mut self, effect: Effect) -> usize {
        self.run.effects.push((effect, self.at));
        self.run.effects.len() - 1
    }

    pub fn bounded(&mut self, value: Value, largest: u32) -> Value {
        if self.run.values.size(value) <= largest {
            return value;
        }
        let index = self.effect(Effect::Keep(value));
        self.run.values.add(Node::Result(index))
    }

    pub fn get(&mut self, register: Register) -> Value {
        self.variables[register]
            .map_or(self.state.registers[register], |address| self.read(address))
    }

    pub fn set(&mut self, register: Register, value: Value) {
        match self.variables[register] {
            Some(address) => drop(self.effect(Effect::Write { address, value })),
            None => self.state.registers[register] = self.bounded(value, LARGEST_BYTE),
        }
    }

    pub fn pair(&mut self, low: Register) -> Value {
        let [low, high] = [low, low + 1].map(|register| self.get(register));
        self.run.values.word(low, high)
    }

    pub fn set_pair(&mut self, first: Register, [low, high]: [Value; 2]) {
        self.set(first, low);
        self.set(first + 1, high);
    }

    /// The address of code is only good for reading flash, which gives unknown bytes anyway.
    pub fn referent(&mut self, referent: Referent) -> Value {
        let (op, offset) = match referent {
            Referent::Object(id, offset) => (Op::Object(id), offset as i16),
            Referent::Function(id) => (Op::Function(id), 0),
            Referent::Code(_) => {
                let unknown = self.unknown();
                return self.run.values.add(Node::Joined(unknown, unknown));
            }
        };
        let base = self.run.values.add(Node::Symbol(op));
        self.run.values.offset(base, offset)
    }

    pub fn port(&mut self, port: u32) -> Value {
        self.run.values.add(Node::Number((port + self.device.io_offset) as u16))
    }

    pub fn read(&mut self, address: Value) -> Value {
        if matches!(self.run.values[address], Node::Number(it) if u32::from(it) < self.device.io_offset)
        {
            return self.unknown();
        }
        let index = self.effect(Effect::Read(address));
        if index > self.first_effect {
            self.run.pair_reads(index - 1);
        }
        self.run.values.add(Node::Result(index))
    }

    pub fn write(&mut self, address: Value, value: Value) -> Verdict {
        if let Node::Number(number) = self.run.values[address] {
            match u32::from(number).checked_sub(self.device.io_offset) {
                None => return Err("writes its registers as memory"),
                Some(SPL | SPH) => return Err("moves the stack pointer"),
                Some(SREG) => self.state.flags = [self.unknown(); 7],
                Some(_) => {}
            }
        }
        self.effect(Effect::Write { address, value });
        Ok(())
    }

    /// Reads and writes in one step, and returns what was there.
    pub fn update(
        &mut self,
        address: Value,
        change: impl FnOnce(&mut Values, Value) -> Value,
    ) -> Verdict<Value> {
        self.effect(Effect::BeginAtomic);
        let old = self.read(address);
        let new = change(&mut self.run.values, old);
        self.write(address, new)?;
        self.effect(Effect::EndAtomic);
        Ok(old)
    }

    pub fn set_interrupt_flag(&mut self, is_on: bool) {
        let value = self.run.values.byte(if is_on { INTERRUPT_BIT } else { 0 });
        let address = self.port(SREG);
        self.effect(Effect::Write { address, value });
    }
}
