//! What each instruction does to the symbolic registers, flags and stack, and which effects it has.

use super::arithmetic::{T, Unit};
use super::flow::{Block, Operation, Patch, Step};
use super::instruction::{Address, Binary, Destination, Instruction, Operand, Register, Test, Z};
use super::machine::{Machine, Verdict};
use super::run::{Effect, Pass};
use super::values::{Node, Value};
use crate::ir::{BinaryOp, Comparison};
use crate::target::avr::device::SREG;
use crate::target::image::{Referent, Refusal};

const I: u8 = 7;
/// A flag with a larger expression is evaluated at once. It may hold two words of the largest bytes.
const LARGEST_FLAG: u32 = 128;

impl Machine<'_> {
    pub fn block(&mut self, block: &Block, predecessors: Vec<usize>) -> Result<(), Refusal> {
        self.first_effect = self.run.effects.len();
        for step in &block.steps {
            self.at = step.at;
            self.step(step).map_err(|reason| Refusal { at: step.at, reason })?;
        }
        self.run.passes.push(Pass {
            effects: self.first_effect..self.run.effects.len(),
            test: self.test.take(),
            result: self.result.take(),
            after: self.state.clone(),
            predecessors,
        });
        Ok(())
    }

    fn step(&mut self, step: &Step) -> Verdict {
        match step.operation {
            Operation::Instruction(instruction, patch) => {
                self.instruction(instruction, patch, step.is_nested)?
            }
            Operation::Function(id) => self.function(id, step.is_nested)?,
        }
        for flag in 0..self.state.flags.len() {
            self.state.flags[flag] = self.bounded(self.state.flags[flag], LARGEST_FLAG);
        }
        Ok(())
    }

    fn instruction(&mut self, it: Instruction, patch: Option<Patch>, is_nested: bool) -> Verdict {
        match it {
            Instruction::Nop | Instruction::Jump(_) => {}
            Instruction::Sleep => drop(self.effect(Effect::Sleep)),
            Instruction::Binary(op, to, from) => {
                let right = self.operand(from, patch);
                let left = if op == Binary::Mov { right } else { self.get(to) };
                let result = self.unit().binary(op, left, right, from == Operand::Register(to));
                if !matches!(op, Binary::Cp | Binary::Cpc) {
                    self.set(to, result);
                }
            }
            Instruction::Unary(op, register) => {
                let value = self.get(register);
                let result = self.unit().unary(op, value);
                self.set(register, result);
            }
            Instruction::Movw(to, from) => {
                let halves = [from, from + 1].map(|register| self.get(register));
                self.set_pair(to, halves);
            }
            Instruction::Adiw(pair, by) | Instruction::Sbiw(pair, by) => {
                let word = self.pair(pair);
                let halves = self.unit().advance(word, by, matches!(it, Instruction::Sbiw(..)));
                self.set_pair(pair, halves);
            }
            Instruction::Multiply(left, right) => {
                let (left, right) = (self.get(left), self.get(right));
                let product = self.unit().multiply(left, right);
                self.set_pair(0, [product; 2]);
            }
            Instruction::Load(to, from) => {
                let address = self.address(from, patch)?;
                let value = self.read(address);
                self.set(to, value);
            }
            Instruction::Store(to, from) => {
                let value = self.get(from);
                let address = self.address(to, patch)?;
                self.write(address, value)?;
            }
            // Nothing writes flash, so no race can be there.
            Instruction::LoadFlash { to, increments } => {
                self.advance(Z, increments.into());
                let unknown = self.unknown();
                self.set(to, unknown);
            }
            Instruction::Exchange(register) => {
                let (address, given) = (self.pair(Z), self.get(register));
                let old =
                    self.update(address, |values, old| values.add(Node::Opaque(old, given)))?;
                self.set(register, old);
            }
            Instruction::Push(from) => {
                let value = self.get(from);
                self.state.stack.push(value);
            }
            Instruction::Pop(to) => {
                let top = self.state.stack.pop().filter(|&it| !self.is_return_address(it));
                self.set(to, top.ok_or("pops what it has not pushed")?);
            }
            Instruction::ChangeBit { port, bit, set } => {
                let address = self.port(port.into());
                let (op, mask) =
                    if set { (BinaryOp::Or, 1 << bit) } else { (BinaryOp::And, !(1 << bit)) };
                self.update(address, |values, old| values.with(op, old, mask))?;
            }
            Instruction::ChangeFlag { flag: I, set } => self.set_interrupt_flag(set),
            Instruction::ChangeFlag { flag, set } => {
                self.state.flags[usize::from(flag)] = self.run.values.byte(set.into());
            }
            Instruction::Bst(from, bit) => {
                let value = self.get(from);
                self.state.flags[T] = self.run.values.bit_is(value, bit, true);
            }
            Instruction::Bld(to, bit) => {
                let old = self.get(to);
                let rest = self.run.values.with(BinaryOp::And, old, !(1 << bit));
                let moved = self.run.values.with(BinaryOp::Shl, self.state.flags[T], bit);
                let new = self.run.values.binary(BinaryOp::Or, rest, moved);
                self.set(to, new);
            }
            Instruction::Skip(test) => self.test = Some(self.skips(test)),
            Instruction::Branch { flag: I, set, .. } => {
                self.test = Some(self.skips(Test::PortBit { port: SREG as u8, bit: I, set }));
            }
            Instruction::Branch { flag, set, .. } => {
                let flag = self.state.flags[usize::from(flag)];
                let values = &mut self.run.values;
                self.test =
                    Some(if set { flag } else { values.compare_with(Comparison::Eq, flag, 0) });
            }
            Instruction::Call(Destination::Indirect) => self.call_through_z(),
            Instruction::Call(_) => self.state.stack.push(self.run.values.add(Node::ReturnAddress)),
            Instruction::Ret | Instruction::Reti => {
                self.leave(it == Instruction::Reti, is_nested)?
            }
            Instruction::Other => return Err("has an instruction that is not modelled"),
        }
        Ok(())
    }

    fn unit(&mut self) -> Unit<'_> {
        Unit { values: &mut self.run.values, flags: &mut self.state.flags }
    }

    fn advance(&mut self, pair: Register, by: i16) {
        if by != 0 {
            let word = self.pair(pair);
            let moved = self.run.values.offset(word, by);
            let halves = self.run.values.halves(moved);
            self.set_pair(pair, halves);
        }
    }

    fn operand(&mut self, operand: Operand, patch: Option<Patch>) -> Value {
        match (operand, patch) {
            (Operand::Register(register), _) => self.get(register),
            (_, Some(Patch::Byte { of: Referent::Code(_), .. })) => self.unknown(),
            (_, Some(Patch::Byte { of, index, is_negated })) => {
                let address = self.referent(of);
                let word =
                    if is_negated { self.run.values.add(Node::Negated(address)) } else { address };
                self.run.values.halves(word)[usize::from(index)]
            }
            (Operand::Immediate(byte), _) => self.run.values.byte(byte),
        }
    }

    fn address(&mut self, address: Address, patch: Option<Patch>) -> Verdict<Value> {
        let word = match (address, patch) {
            (_, Some(Patch::Whole(referent))) => self.referent(referent),
            (Address::Direct(number), _) => self.run.values.add(Node::Number(number)),
            (Address::Port(port), _) => self.port(port.into()),
            (Address::Indirect { pair, displacement, step }, _) => {
                self.advance(pair, step.min(0).into());
                let word = self.pair(pair);
                self.advance(pair, step.max(0).into());
                self.run.values.offset(word, displacement.into())
            }
        };
        match self.run.values[word] {
            Node::Number(number)
                if self.image.is_linked(self.at) && u32::from(number) >= self.device.io_end =>
            {
                let variable = self.image.variable_at(self.at.section.0, number.into());
                let (id, offset) =
                    variable.ok_or("uses memory that has no name in the executable")?;
                Ok(self.referent(Referent::Object(id, offset)))
            }
            _ => Ok(word),
        }
    }

    fn skips(&mut self, test: Test) -> Value {
        let (byte, bit, set) = match test {
            Test::Equal(left, right) => {
                let (left, right) = (self.get(left), self.get(right));
                return self.run.values.add(Node::Compare(Comparison::Eq, left, right));
            }
            Test::Bit { of, bit, set } => (self.get(of), bit, set),
            Test::PortBit { port, bit, set } => {
                let address = self.port(port.into());
                (self.read(address), bit, set)
            }
        };
        self.run.values.bit_is(byte, bit, set)
    }
}
