//! Makes one step of each update, such as `x += y`, that the compiler makes one instruction of.
//!
//! The rules are those that Clang's output bears out (`tests/msp430.rs`). They err towards a
//! separate load and store.

mod merged;

use merged::Site;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::update;
use crate::ir::{
    Action, BinaryOp, Body, Definition, Exit, ExprId, FunctionId, Id, Instruction, Op, Program,
    RegId, Table,
};
use crate::target::Target;

/// How many assignments and calls an operand is traced through.
const DEPTH: u32 = 6;

pub fn fuse_updates(program: &mut Program, target: &dyn Target) {
    if !target.has_update_instructions() {
        return;
    }
    let search = Search::new(program, target.atomic_bytes());
    let mut updates = Vec::new();
    for (id, function) in program.functions.iter().filter(|(_, it)| it.attributes.optimized) {
        let Some(body) = function.body() else { continue };
        let uses = count_uses(body);
        for (block, code) in body.blocks.iter() {
            let stores = (1..code.instructions.len()).map(|index| (id, block, index));
            updates.extend(stores.filter(|&store| search.is_update(body, &uses, store)));
        }
    }
    for (function, block, store) in updates.into_iter().rev() {
        let Definition::Body(body) = &mut program.functions[function].definition else { continue };
        let instructions = &mut body.blocks[block].instructions;
        let span = instructions[store].span;
        for (index, action) in [(store + 1, Action::EndAtomic), (store - 1, Action::BeginAtomic)] {
            instructions.insert(index, Instruction { action, span, step: None });
        }
    }
}

fn count_uses(body: &Body) -> Table<RegId, u32> {
    let mut uses = body.registers.map(|_| 0);
    let exits = body.blocks.values().filter_map(|block| block.exit.operand());
    for operand in body.actions().flat_map(Action::operands).chain(exits) {
        body.for_each_register(operand, &mut |register| uses[register] += 1);
    }
    uses
}

struct Search<'a> {
    program: &'a Program,
    widest: u32,
    merged: FxHashSet<Site>,
    /// For each function, its direct callers with the arguments of each call.
    calls: FxHashMap<FunctionId, Vec<(FunctionId, &'a [ExprId])>>,
}

impl<'a> Search<'a> {
    fn new(program: &'a Program, widest: u32) -> Self {
        let mut calls: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (id, body) in program.functions.iter().filter_map(|(id, it)| Some((id, it.body()?))) {
            for action in body.actions() {
                if let Action::Call { callee, arguments, .. } = action
                    && let Op::Function(callee) = body.uncast(*callee)
                {
                    calls.entry(callee).or_default().push((id, &arguments[..]));
                }
            }
        }
        Self { program, widest, merged: merged::accesses(program), calls }
    }

    /// Whether a store and the load right before it become one instruction.
    fn is_update(&self, body: &Body, uses: &Table<RegId, u32>, site: Site) -> bool {
        let (function, block, index) = site;
        let instructions = &body.blocks[block].instructions;
        let (&Action::Load { to: old, from }, &Action::Store { to, value }) =
            (&instructions[index - 1].action, &instructions[index].action)
        else {
            return false;
        };
        let ty = body.exprs[value].ty;
        // The optimiser may keep a plain variable in a register, or combine its updates.
        let fits = from.volatile
            && to.volatile
            && ty.bytes() <= self.widest.min(to.align.into())
            && update::source(body, instructions, index) == Some(old)
            && uses[old] == 1
            && [index - 1, index].iter().all(|&at| !self.merged.contains(&(function, block, at)));
        if !fits {
            return false;
        }
        let known = |expr| update::constant_bits(body, expr);
        let (kept, (zeros, ones)) =
            (update::of_store(body, instructions, index, &known).kept, known(value));
        if kept | ones == ty.mask() || kept | zeros == ty.mask() {
            return true;
        }
        let is_old = |expr| is_whole(body, expr, ty.bits, old);
        match below_casts(body, value, ty.bits) {
            Op::Offset { base, .. } => is_old(base),
            Op::Element { base, index, .. } => is_old(base) && body.constant(index).is_some(),
            Op::Binary(op, left, right) => {
                let other = match op {
                    BinaryOp::Sub if is_old(left) => right,
                    BinaryOp::Add | BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => {
                        match (is_old(left), is_old(right)) {
                            (true, _) => right,
                            (_, true) => left,
                            _ => return false,
                        }
                    }
                    _ => return false,
                };
                self.stays_whole(function, op, other, DEPTH)
            }
            _ => false,
        }
    }

    /// Whether the operand of `op` is computed first. Clang turns `x + (y + 1)` into `(x + y) + 1`,
    /// also after inlining.
    fn stays_whole(&self, function: FunctionId, op: BinaryOp, expr: ExprId, depth: u32) -> bool {
        let Some(body) = self.program.functions[function].body() else { return true };
        let all_ones = |it: ExprId| update::constant_bits(body, it).1 == body.exprs[it].ty.mask();
        match body.uncast(expr) {
            Op::Binary(inner, left, right) => match (op, inner) {
                (_, BinaryOp::Shl | BinaryOp::Shr) | (BinaryOp::Or, BinaryOp::And) => true,
                (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Xor, BinaryOp::And) => true,
                // `x & ~y` is an instruction too, and the optimiser looks into `y` as for an `|`.
                (BinaryOp::And, BinaryOp::Xor) if all_ones(right) => {
                    self.stays_whole(function, BinaryOp::Or, left, depth)
                }
                _ => false,
            },
            Op::Reg(register) => depth > 0 && self.is_kept_whole(function, op, register, depth - 1),
            Op::Const(_) | Op::Compare(..) | Op::Unknown => true,
            _ => false,
        }
    }

    fn is_kept_whole(&self, function: FunctionId, op: BinaryOp, of: RegId, depth: u32) -> bool {
        let own = &self.program.functions[function];
        let Some(body) = own.body() else { return true };
        let mut calls = self.calls.get(&function).into_iter().flatten();
        let is_passed_whole = of.index() >= own.parameters.len()
            || calls.all(|&(caller, arguments)| {
                arguments.get(of.index()).is_none_or(|&it| self.stays_whole(caller, op, it, depth))
            });
        is_passed_whole
            && body.actions().filter(|it| it.result() == Some(of)).all(|action| match *action {
                Action::Assign { value, .. } => self.stays_whole(function, op, value, depth),
                Action::Call { callee, .. } if let Op::Function(callee) = body.uncast(callee) => {
                    let callee_body = self.program.functions[callee].body();
                    let mut blocks = callee_body.into_iter().flat_map(|it| it.blocks.values());
                    blocks.all(|block| match block.exit {
                        Exit::Return(Some(result)) => self.stays_whole(callee, op, result, depth),
                        _ => true,
                    })
                }
                _ => true,
            })
    }
}

/// The operation below the casts that keep the low `bits`.
fn below_casts(body: &Body, expr: ExprId, bits: u8) -> Op {
    match body.exprs[expr].op {
        Op::Cast(operand) if body.exprs[operand].ty.bits >= bits => {
            below_casts(body, operand, bits)
        }
        op => op,
    }
}

fn is_whole(body: &Body, expr: ExprId, bits: u8, register: RegId) -> bool {
    below_casts(body, expr, bits) == Op::Reg(register)
}
