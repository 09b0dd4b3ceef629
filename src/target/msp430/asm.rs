//! Inline assembly without branches, and with branches if it keeps to the registers.

mod parse;

use parse::{Base, Operand, Operation, Statement};
use rustc_hash::FxHashMap;

use super::status::{self, GIE, MOVES_STACK, Status, WORD};
use crate::ir::{Action, Asm, BinaryOp, ExprId, Instruction, Op, Place, Scalar, Writer};

/// Ends a template whose last instruction is not followed by an access of C's at once.
const FOLLOWED: &str = "\n; followed";

/// Marks the templates that another one, or a call, follows.
pub fn connect(instructions: &mut [Instruction]) {
    for index in 1..instructions.len() {
        let mut later = instructions[index..].iter().map(|instruction| &instruction.action);
        let next = later.find(|action| !matches!(action, Action::Assign { .. }));
        if matches!(next, Some(Action::Asm(_) | Action::Call { .. }))
            && let Action::Asm(asm) = &mut instructions[index - 1].action
        {
            asm.template.push_str(FOLLOWED);
        }
    }
}

pub fn expand(status: Status, asm: &Asm, symbol: &dyn Fn(&str) -> Option<Op>, out: &mut Writer) {
    let statements = parse::template(asm, symbol);
    let is_branching = |it: &Statement| it.operation == Operation::Jump;
    let statements = match statements {
        Some(statements) if !statements.iter().any(is_branching) => statements,
        Some(statements) if statements.iter().all(Statement::keeps_to_registers) => {
            status::nop(out);
            return out.skip_asm(asm);
        }
        _ => {
            out.emit(Action::Unmodelled("inline assembly".into()));
            return out.skip_asm(asm);
        }
    };
    let is_barrier = asm.clobbers.iter().any(|clobber| clobber == "memory");
    is_barrier.then(|| out.emit(Action::Barrier));
    let mut machine = Machine { status, asm, out, values: FxHashMap::default(), stack: Vec::new() };
    statements.iter().for_each(|statement| machine.run(statement));
    // "DINT should be executed at least one instruction before the beginning of the uninterruptible
    // sequence" (the family user's guides, "DINT").
    let is_late = !asm.template.ends_with(FOLLOWED)
        && statements.last().is_some_and(|last| machine.disables(last));
    for (index, operand) in asm.operands.iter().enumerate() {
        let Some(to) = operand.output else { continue };
        let value = machine.register(Base::Operand(index));
        machine.out.assign(to, value);
    }
    is_barrier.then(|| out.emit(Action::Barrier));
    if is_late {
        let remark = "a handler can still run one instruction after this, unless a nop follows; \
                      assuming that none does";
        out.emit(Action::Remark(remark.into()));
    }
}

struct Machine<'m, 'w> {
    status: Status,
    asm: &'m Asm,
    out: &'m mut Writer<'w>,
    /// The registers that the template has written.
    values: FxHashMap<Base, ExprId>,
    stack: Vec<ExprId>,
}

impl Machine<'_, '_> {
    fn run(&mut self, statement: &Statement) {
        let &Statement { operation, is_byte, source, destination } = statement;
        let ty = if is_byte { Scalar::BYTE } else { WORD };
        let value = source.map(|source| self.read(source, ty));
        let value = match (operation, value) {
            (Operation::Pop, _) => self.stack.pop().unwrap_or_else(|| self.out.unknown(ty)),
            (Operation::Push, Some(value)) => return self.stack.push(value),
            (_, Some(value)) => value,
            (_, None) => self.out.unknown(ty),
        };
        let Some(destination) = destination else { return status::nop(self.out) };
        match (operation, destination) {
            (Operation::Move | Operation::Pop, _) => self.write(destination, value, ty),
            (Operation::Test, _) => _ = self.read(destination, ty),
            (Operation::Binary(BinaryOp::Or), Operand::Status) => self.status.set(value, self.out),
            (Operation::Clear, Operand::Status) => self.status.clear(value, self.out),
            _ => {
                let is_memory = matches!(destination, Operand::Memory(..));
                is_memory.then(|| self.out.emit(Action::BeginAtomic));
                let old = self.read(destination, ty);
                let (old, value) = (self.out.cast(ty, old), self.out.cast(ty, value));
                let new = match operation {
                    Operation::Binary(op) => self.out.binary(op, old, value),
                    Operation::Clear => {
                        let kept = self.out.binary_with(BinaryOp::Xor, value, u64::MAX);
                        self.out.binary(BinaryOp::And, old, kept)
                    }
                    _ => self.out.expr(ty, Op::Opaque(old, value)),
                };
                self.write(destination, new, ty);
                is_memory.then(|| self.out.emit(Action::EndAtomic));
            }
        }
    }

    /// Whether an instruction certainly turns interrupts off.
    fn disables(&mut self, statement: &Statement) -> bool {
        let (Operation::Clear, Some(source), Some(Operand::Status)) =
            (statement.operation, statement.source, statement.destination)
        else {
            return false;
        };
        let Operand::Value(base, offset) = source else { return false };
        let bits = self.sum(base, offset, WORD);
        status::bits_of(bits, self.out).is_some_and(|bits| bits & GIE != 0)
    }

    /// What the compiler passes in an operand's register, itself or through one that is tied to it.
    fn input(&self, index: usize) -> Option<ExprId> {
        let operands = &self.asm.operands;
        let tied = || operands.iter().find(|it| it.constraint.parse() == Ok(index))?.input;
        operands[index].input.or_else(tied)
    }

    fn register(&mut self, base: Base) -> ExprId {
        match base {
            _ if let Some(&value) = self.values.get(&base) => value,
            Base::Operand(index) if let Some(input) = self.input(index) => input,
            Base::Symbol(op) => self.out.expr(self.status.pointer, op),
            Base::Zero => self.out.constant(WORD, 0),
            Base::Operand(_) | Base::Counter | Base::Register(_) => self.out.unknown(WORD),
        }
    }

    fn sum(&mut self, base: Base, offset: i32, ty: Scalar) -> ExprId {
        if base == Base::Zero {
            return self.out.constant(ty, offset as u64);
        }
        let value = self.register(base);
        if offset == 0 {
            return value;
        }
        let base = self.out.cast(self.status.pointer, value);
        self.out.expr(self.status.pointer, Op::Offset { base, bytes: offset })
    }

    fn place(&mut self, base: Base, offset: i32) -> Place {
        let address = self.sum(base, offset, self.status.pointer);
        Place::volatile(self.out.cast(self.status.pointer, address))
    }

    /// A pointer in a register keeps its type.
    fn read(&mut self, operand: Operand, ty: Scalar) -> ExprId {
        let value = match operand {
            Operand::Status => self.status.read(self.out),
            Operand::Stack => self.out.unknown(ty),
            Operand::Value(base, offset) => self.sum(base, offset, ty),
            Operand::Memory(base, offset) => {
                let place = self.place(base, offset);
                self.out.load(ty, place)
            }
        };
        if self.out.ty(value).bits == ty.bits { value } else { self.out.cast(ty, value) }
    }

    fn write(&mut self, operand: Operand, mut value: ExprId, ty: Scalar) {
        if self.out.ty(value).bits != ty.bits {
            value = self.out.cast(ty, value);
        }
        match operand {
            Operand::Status => self.status.write(value, self.out),
            Operand::Stack => self.out.emit(Action::Remark(MOVES_STACK.into())),
            Operand::Memory(base, offset) => {
                let place = self.place(base, offset);
                self.out.store(place, value);
            }
            // A byte clears the rest of its register.
            Operand::Value(base, _) => {
                if ty.bits == 8 {
                    let byte = self.out.cast(ty, value);
                    value = self.out.cast(WORD, byte);
                }
                let kept = self.out.keep(value);
                self.values.insert(base, kept);
            }
        }
    }
}
