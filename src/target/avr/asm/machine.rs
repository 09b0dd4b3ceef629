//! Runs a template's steps on symbolic registers, writing their effects as IR.
//!
//! Within a block, the contents of registers are followed byte by byte. Where control flow meets,
//! each register that the template changes passes through a *home*, a register of the IR.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::operand::{Operands, fold};
use super::registers::{Registers, byte_expr, join, value_expr};
use super::step::{Address, Condition, Source, Space, Step};
use super::value::{Byte, Location, NAMED_REGISTERS, TMP, Value, Z, ZERO};
use super::wide::Wide;
use crate::ir::{Action, BinaryOp, BlockId, Exit, ExprId, Op, Place, RegId, Scalar, Writer};
use crate::target::avr::device::{Device, POINTER, SPH, SPL};

/// Where the ABI passes arguments, at most one in each pair.
const ARGUMENTS: Range<Location> = 8..26;

pub fn run(device: &Device, steps: &[Step], operands: &Operands, out: &mut Writer) {
    let mut machine = Machine {
        device,
        operands,
        out,
        registers: Registers::default(),
        stack: Vec::new(),
        homes: Vec::new(),
        loaded: Vec::new(),
        storing: None,
        unset: BTreeSet::new(),
        is_stack_exposed: false,
    };
    machine.registers.set(ZERO, Byte::constant(0));
    for operand in &operands.list {
        if let Some((value, bytes)) = operand.input {
            machine.registers.spread(operand.location, value, bytes);
        }
    }
    machine.unset =
        (0..NAMED_REGISTERS).filter(|&at| machine.registers.get(at) == Byte::Unknown).collect();
    for step in steps {
        if let Step::Move { to, .. } | Step::Load { to, .. } | Step::Pop(to) = step {
            machine.unset.remove(to);
        }
    }
    let changed: BTreeSet<Location> = steps.iter().flat_map(|step| machine.changes(step)).collect();
    if !steps.iter().any(|step| matches!(step, Step::Jump { .. })) {
        (0..steps.len()).for_each(|index| machine.step(&steps[index..]));
    } else if steps.iter().any(has_effect) {
        machine.run_blocks(steps, &changed);
    } else {
        machine.summarize(&changed);
    }
    machine.assign_outputs(&changed);
}

fn has_effect(step: &Step) -> bool {
    match step {
        Step::Jump { when, .. } => matches!(when, Condition::IoBit { .. }),
        _ => !step.stays_in_registers(),
    }
}

struct Machine<'a, 'body> {
    device: &'a Device,
    operands: &'a Operands<'a>,
    out: &'a mut Writer<'body>,
    registers: Registers,
    stack: Vec<Byte>,
    /// A pair that serves as a pointer has one home for both bytes.
    homes: Vec<(Location, RegId)>,
    /// What the rest of a wide load gives, the last first.
    loaded: Vec<Byte>,
    /// A wide store that has begun, and the bytes so far.
    storing: Option<(Wide, Vec<Byte>)>,
    /// The named registers that neither an operand nor the template gives a value.
    unset: BTreeSet<Location>,
    /// The template has read the stack pointer, so any store may change what it has pushed.
    is_stack_exposed: bool,
}

impl Machine<'_, '_> {
    fn changes(&self, step: &Step) -> Vec<Location> {
        match *step {
            // The registers that the ABI lets a callee change, and any output may lie in one.
            Step::Call(_) => {
                let outputs = self.operands.list.iter().filter_map(|operand| {
                    let bytes = self.out.body.registers[operand.output?].bytes() as usize;
                    Some(operand.location..operand.location + bytes)
                });
                (18..28).chain([TMP, Z, Z + 1]).chain(outputs.flatten()).collect()
            }
            _ => step.changes().collect(),
        }
    }

    /// Stands in for a delay loop or arithmetic: whatever it changes depends on all inputs.
    fn summarize(&mut self, changed: &BTreeSet<Location>) {
        if self.operands.list.iter().all(|operand| operand.output.is_none()) {
            return;
        }
        let mut inputs = self.out.constant(Scalar::BYTE, 0);
        for base in self.operands.list.iter().filter_map(|operand| operand.input?.0.base) {
            let both = self.out.expr(Scalar::BYTE, Op::Opaque(inputs, base));
            inputs = self.out.keep(both);
        }
        for operand in &self.operands.list {
            let Some(output) = operand.output else { continue };
            let ty = self.out.body.registers[output];
            let bytes = ty.bytes() as usize;
            if changed.range(operand.location..operand.location + bytes).next().is_some() {
                let result = self.out.expr(ty, Op::Opaque(inputs, inputs));
                self.registers.spread(operand.location, Value::of(self.out.keep(result)), bytes);
            }
        }
    }

    fn assign_outputs(&mut self, changed: &BTreeSet<Location>) {
        // The compiler, or a register variable, may have put an output in a register that has a name.
        let named = || changed.range(ZERO + 1..NAMED_REGISTERS);
        let changes_named = named().next().is_some();
        let changes_undeclared = named().any(|&at| !self.operands.is_declared(at));
        for operand in &self.operands.list {
            let Some(to) = operand.output else { continue };
            let ty = self.out.body.registers[to];
            let may_be_changed = if operand.mentioned { changes_undeclared } else { changes_named };
            let value = if may_be_changed && operand.location >= NAMED_REGISTERS {
                self.out.unknown(ty)
            } else {
                self.gather(operand.location, ty)
            };
            self.out.assign(to, value);
        }
    }

    fn gather(&mut self, first: Location, ty: Scalar) -> ExprId {
        let value = self.registers.gather(first, ty.bytes() as usize, self.out);
        value_expr(value, ty, self.out)
    }

    fn run_blocks(&mut self, steps: &[Step], changed: &BTreeSet<Location>) {
        self.make_homes(steps, changed);
        let mut blocks: BTreeMap<usize, BlockId> = BTreeMap::new();
        let (mut first, mut last) = (steps.len(), 0);
        for (index, step) in steps.iter().enumerate() {
            if let Step::Jump { to, .. } = *step {
                blocks.entry(to).or_insert_with(|| self.out.new_block());
                (first, last) = (first.min(index).min(to), last.max(index).max(to));
            }
        }
        let stack_varies =
            steps[first..last].iter().any(|step| matches!(step, Step::Push(_) | Step::Pop(_)));
        for index in 0..=steps.len() {
            if let Some(&block) = blocks.get(&index) {
                self.leave_block();
                self.out.exit(Exit::Goto(block));
                self.enter_block(block);
                if stack_varies {
                    self.stack.clear();
                }
            }
            match steps.get(index) {
                Some(&Step::Jump { to, when }) => self.jump(blocks[&to], when),
                Some(_) => {
                    let end = blocks.range(index + 1..).next().map_or(steps.len(), |(at, _)| *at);
                    self.step(&steps[index..end]);
                }
                None => {}
            }
        }
    }

    fn make_homes(&mut self, steps: &[Step], changed: &BTreeSet<Location>) {
        let is_pointer = |location| {
            steps.iter().any(|step| match *step {
                Step::Load { from: Address::Indirect(pair, _), .. }
                | Step::Store { to: Address::Indirect(pair, _), .. }
                | Step::Leave(Address::Indirect(pair, _))
                | Step::Call(Address::Indirect(pair, _)) => pair == location,
                _ => false,
            })
        };
        let mut covered = 0;
        for &location in changed {
            if location < covered {
                continue;
            }
            let pair = location & !1;
            let (first, ty) =
                if is_pointer(pair) { (pair, POINTER) } else { (location, Scalar::BYTE) };
            covered = first + ty.bytes() as usize;
            self.homes.push((first, self.out.body.registers.push(ty)));
        }
    }

    fn leave_block(&mut self) {
        for (location, home) in self.homes.clone() {
            let value = self.gather(location, self.out.body.registers[home]);
            self.out.assign(home, value);
        }
    }

    fn enter_block(&mut self, block: BlockId) {
        self.out.block = block;
        for &(location, home) in &self.homes {
            // A copy, because the home is assigned again while registers still refer to this value.
            let value = self.out.register(home);
            let bytes = self.out.ty(value).bytes() as usize;
            self.registers.spread(location, Value::of(self.out.keep(value)), bytes);
        }
    }

    fn jump(&mut self, target: BlockId, when: Condition) {
        let tested = match when {
            Condition::Always | Condition::Unknown => None,
            Condition::Bit { of, mask, set } => {
                Some((byte_expr(self.registers.get(of), self.out), mask, set))
            }
            Condition::IoBit { at, mask, set } => {
                let address = value_expr(at, POINTER, self.out);
                Some((self.out.load(Scalar::BYTE, Place::volatile(address)), mask, set))
            }
        };
        self.leave_block();
        let next = self.out.new_block();
        let exit = match tested {
            Some((byte, mask, set)) => {
                let mask = byte_expr(mask, self.out);
                let condition = self.out.binary(BinaryOp::And, byte, mask);
                let (then, otherwise) = if set { (target, next) } else { (next, target) };
                Exit::Branch { condition, then, otherwise }
            }
            None if matches!(when, Condition::Always) => Exit::Goto(target),
            None => Exit::Choose(vec![target, next]),
        };
        self.out.exit(exit);
        self.out.block = next;
    }

    /// Runs the first of `steps`, which reach as far as the next label.
    fn step(&mut self, steps: &[Step]) {
        let step = &steps[0];
        match *step {
            Step::Move { to, from } => self.registers.set(to, self.source(from)),
            Step::Compute { to, op, with } => self.compute(to, op, self.source(with)),
            Step::Derive { to, from } => {
                let [left, right] = from.map(|at| byte_expr(self.registers.get(at), self.out));
                let result = self.out.expr(Scalar::BYTE, Op::Opaque(left, right));
                self.keep(to, result);
            }
            Step::Advance { pair, by } => {
                let value = self.registers.gather(pair, 2, self.out);
                self.registers.spread(pair, value.plus(by), 2);
            }
            Step::Push(from) => self.stack.push(self.registers.get(from)),
            Step::Pop(to) => self.registers.set(to, self.stack.pop().unwrap_or(Byte::Unknown)),
            Step::Load { to, from, space } => self.load(to, from, space, steps),
            Step::Store { to, from } => self.store(to, self.source(from), steps),
            Step::ChangeBit { at, mask, set } => self.change_bit(at, mask, set),
            Step::Exchange(register) => {
                self.check_pointer(Address::Indirect(Z, 0), true);
                let place = Place::volatile(self.gather(Z, POINTER));
                let given = byte_expr(self.registers.get(register), self.out);
                self.out.emit(Action::BeginAtomic);
                let old = self.out.load(Scalar::BYTE, place);
                let new = self.out.expr(Scalar::BYTE, Op::Opaque(old, given));
                self.out.store(place, new);
                self.out.emit(Action::EndAtomic);
                self.registers.spread(register, Value::of(old), 1);
            }
            Step::Atomic(true) => self.out.emit(Action::BeginAtomic),
            Step::Atomic(false) => self.out.emit(Action::EndAtomic),
            Step::Sleep => self.out.emit(Action::Sleep),
            Step::Call(callee) => {
                let callee = self.address(callee);
                self.call(callee);
                for location in self.changes(step) {
                    self.registers.set(location, Byte::Unknown);
                }
            }
            Step::Return => self.end_path(Exit::Return(None)),
            Step::Leave(target) => self.leave(target),
            Step::Jump { .. } => unreachable!("a template with jumps runs block by block"),
        }
    }

    fn leave(&mut self, target: Address) {
        if let Address::Indirect(pair, _) = target
            && [pair, pair + 1].iter().any(|&at| self.registers.get(at) == Byte::Unknown)
        {
            self.out.emit(Action::Unmodelled("a jump to an unknown address".to_owned()));
            return self.end_path(Exit::Return(None));
        }
        let target = self.address(target);
        match target.as_constant() {
            // The reset vector: the program starts again.
            Some(0) => self.end_path(Exit::Unreachable),
            Some(_) => {
                let remark = "assembly jumps to an absolute address; it is assumed not to return";
                self.out.emit(Action::Remark(remark.to_owned()));
                self.end_path(Exit::Unreachable);
            }
            None => {
                self.call(target);
                self.end_path(Exit::Return(None));
            }
        }
    }

    /// The callee's signature is not known here, so each argument may point wherever any register does.
    fn call(&mut self, callee: Value) {
        let in_registers = ARGUMENTS.filter_map(|at| match self.registers.get(at) {
            Byte::Part(value, _) => value.base,
            Byte::Unknown => None,
        });
        let unnamed = self.operands.list.iter().filter(|operand| !operand.mentioned);
        let mut bases: Vec<ExprId> =
            in_registers.chain(unnamed.filter_map(|operand| operand.input?.0.base)).collect();
        bases.retain(|&base| Some(base) != callee.base);
        bases.dedup();
        let any = bases.into_iter().fold(None, |any, base| {
            let both = self.out.expr(POINTER, Op::Opaque(any.unwrap_or(base), base));
            Some(self.out.keep(both))
        });
        let arguments = any.map_or_else(Vec::new, |any| vec![any; ARGUMENTS.len() / 2]);
        let callee = value_expr(callee, POINTER, self.out);
        self.out.emit(Action::Call { to: None, callee, arguments });
    }

    fn end_path(&mut self, exit: Exit) {
        self.out.exit(exit);
        self.out.block = self.out.new_block();
    }

    fn source(&self, source: Source) -> Byte {
        match source {
            Source::Register(location) => self.registers.get(location),
            Source::Immediate(byte) => byte,
        }
    }

    fn address(&mut self, address: Address) -> Value {
        match address {
            Address::Direct(value) => value,
            Address::Indirect(pair, bytes) => self.registers.gather(pair, 2, self.out).plus(bytes),
        }
    }

    fn keep(&mut self, to: Location, byte: ExprId) {
        self.registers.spread(to, Value::of(self.out.keep(byte)), 1);
    }

    fn compute(&mut self, to: Location, op: BinaryOp, right: Byte) {
        let left = self.registers.get(to);
        let constants = left.as_constant().zip(right.as_constant());
        if let Some(result) = constants.and_then(|(a, b)| fold(op, a.into(), b.into())) {
            return self.registers.set(to, Byte::constant(result as u8));
        }
        let [left, right] = [left, right].map(|byte| byte_expr(byte, self.out));
        let result = self.out.binary(op, left, right);
        self.keep(to, result);
    }

    /// A pointer that some other statement left in a register may point anywhere.
    fn check_pointer(&mut self, address: Address, is_write: bool) {
        let Address::Indirect(pair, _) = address else { return };
        if self.unset.contains(&pair) || self.registers.get(pair) == Byte::Unknown {
            let through = "through a pointer that its statement does not set";
            self.out.emit(match is_write {
                true => Action::Unmodelled(format!("a store {through}")),
                false => {
                    Action::Remark(format!("assembly reads {through}; it is assumed not to race"))
                }
            });
        }
    }

    fn is_stack_pointer(&self, address: Value) -> bool {
        let bytes = [SPL, SPH].map(|io| Some(i64::from(io + self.device.io_offset)));
        bytes.contains(&address.as_constant())
    }

    /// The first load of a wide value reads all of it.
    fn load(&mut self, to: Location, from: Address, space: Space, steps: &[Step]) {
        if self.loaded.is_empty() {
            if space != Space::Flash {
                self.check_pointer(from, false);
            }
            let address = self.address(from);
            self.is_stack_exposed |= self.is_stack_pointer(address);
            let Wide { lowest, positions } = Wide::find(self.device, steps, address);
            let ty = Scalar::unsigned(8 * positions.len() as u8);
            let value = if space == Space::Flash && lowest.base.is_none() {
                // Code, a fuse or the signature, and not the I/O register with the same number.
                let unknown = self.out.unknown(ty);
                self.out.keep(unknown)
            } else {
                let mut place = Place::plain(value_expr(lowest, POINTER, self.out));
                place.volatile = space != Space::Flash;
                self.out.load(ty, place)
            };
            let parts = positions.iter().rev().map(|&index| Byte::Part(Value::of(value), index));
            self.loaded = parts.collect();
        }
        self.registers.set(to, self.loaded.pop().unwrap_or(Byte::Unknown));
    }

    /// The last store of a wide value writes all of it.
    fn store(&mut self, to: Address, byte: Byte, steps: &[Step]) {
        let (wide, mut bytes) = self.storing.take().unwrap_or_else(|| {
            self.check_pointer(to, true);
            let address = self.address(to);
            self.check_target(address);
            (Wide::find(self.device, steps, address), Vec::new())
        });
        bytes.push(byte);
        if bytes.len() < wide.positions.len() {
            self.storing = Some((wide, bytes));
            return;
        }
        let address = value_expr(wide.lowest, POINTER, self.out);
        let value = if let [only] = bytes[..] {
            byte_expr(only, self.out)
        } else {
            let mut parts = bytes.clone();
            for (&position, byte) in wide.positions.iter().zip(bytes) {
                parts[usize::from(position)] = byte;
            }
            let ty = Scalar::unsigned(8 * parts.len() as u8);
            value_expr(join(&parts, self.out), ty, self.out)
        };
        self.out.store(Place::volatile(address), value);
        if self.is_stack_exposed {
            self.stack.fill(Byte::Unknown);
        }
    }

    /// Some addresses are the processor's own.
    fn check_target(&mut self, address: Value) {
        if self.is_stack_pointer(address) {
            let remark = "assembly moves the stack pointer; it is assumed not to switch tasks";
            self.out.emit(Action::Remark(remark.to_owned()));
            self.stack.clear();
        }
        if address.as_constant().is_some_and(|at| (0..self.device.io_offset.into()).contains(&at)) {
            self.out.emit(Action::Unmodelled("a store to the registers as memory".to_owned()));
        }
    }

    fn change_bit(&mut self, at: Value, mask: Byte, set: bool) {
        let place = Place::volatile(value_expr(at, POINTER, self.out));
        let operand = match mask.as_constant() {
            Some(mask) => self.out.constant(Scalar::BYTE, if set { mask } else { !mask }.into()),
            None => {
                let mask = byte_expr(mask, self.out);
                if set { mask } else { self.out.binary_with(BinaryOp::Xor, mask, 0xff) }
            }
        };
        self.out.emit(Action::BeginAtomic);
        let old = self.out.load(Scalar::BYTE, place);
        let new = self.out.binary(if set { BinaryOp::Or } else { BinaryOp::And }, old, operand);
        self.out.store(place, new);
        self.out.emit(Action::EndAtomic);
    }
}
