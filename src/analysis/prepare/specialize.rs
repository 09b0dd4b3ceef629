//! Gives handlers copies of their own of the functions that take pointers.
//!
//! The pre-analysis merges all calls of a function. Without the copies, a handler that prints one
//! constant string would seem to read every buffer that the program ever prints.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::handlers::{Handler, HandlerId};
use super::lift::Lifting;
use crate::ir::{
    Action, Body, Definition, Expr, FunctionId, Id, Object, ObjectId, Op, Program, ScalarKind,
    Storage, Table,
};

/// Once this many instructions have been copied, further contexts share the original.
const MOST_COPIED: usize = 50_000;

/// One bit for each handler that reaches a function by direct calls, then one for all other code.
type Contexts = FixedBitSet;

pub fn specialize(program: &mut Program, handlers: &Table<HandlerId, Handler>, lifting: &Lifting) {
    if handlers.is_empty() {
        return;
    }
    let contexts = contexts(program, handlers);
    let mut copier = Copier::default();
    let mut is_copied = program.functions.map(|_| false);
    let others = Contexts::from_iter([handlers.len()]);
    for (id, own) in contexts.iter().filter(|(id, _)| program.functions[*id].body().is_some()) {
        // Calls through pointers and from other files go to the original.
        let is_general = takes_pointers(program, id) && own.contains(handlers.len());
        let own = if is_general { &others } else { own };
        copier.copies.insert((id, own.ones().collect()), id);
        copier.work.push((id, own.ones().collect()));
        is_copied[id] = !lifting.has(id) && (is_general || own.count_ones(..) > 1);
    }
    while let Some((function, own)) = copier.work.pop() {
        let Definition::Body(mut body) = program.functions[function].definition.clone() else {
            continue;
        };
        let mut has_changed = false;
        let Body { blocks, exprs, .. } = &mut body;
        for instruction in blocks.values_mut().flat_map(|block| &mut block.instructions) {
            if let Action::Call { callee, .. } = &mut instruction.action
                && let Expr { ty, op: Op::Function(called) } = exprs[*callee]
            {
                let original = copier.original(called);
                if is_copied[original] && takes_pointers(program, original) {
                    let copy = copier.copy(program, original, &own);
                    has_changed |= copy != called;
                    *callee = exprs.push(Expr { ty, op: Op::Function(copy) });
                }
            }
        }
        if has_changed {
            program.functions[function].definition = Definition::Body(body);
        }
    }
}

fn takes_pointers(program: &Program, function: FunctionId) -> bool {
    program.functions[function].parameters.iter().any(|ty| ty.kind == ScalarKind::Pointer)
}

fn contexts(
    program: &Program,
    handlers: &Table<HandlerId, Handler>,
) -> Table<FunctionId, Contexts> {
    let callees = program.functions.map(|function| {
        let calls = function.body().into_iter().flat_map(|body| {
            body.actions().filter_map(|action| match *action {
                Action::Call { callee, .. } if let Op::Function(id) = body.exprs[callee].op => {
                    Some(id)
                }
                _ => None,
            })
        });
        calls.collect::<Vec<_>>()
    });
    let mut contexts = program.functions.map(|_| Contexts::with_capacity(handlers.len() + 1));
    let spread = |contexts: &mut Table<FunctionId, Contexts>, mut work: Vec<FunctionId>, bit| {
        while let Some(function) = work.pop() {
            if !contexts[function].put(bit) {
                work.extend(&callees[function]);
            }
        }
    };
    for (id, handler) in handlers.iter() {
        spread(&mut contexts, vec![handler.function], id.index());
    }
    let rest = contexts.iter().filter(|(_, own)| own.is_clear()).map(|(id, _)| id).collect();
    spread(&mut contexts, rest, handlers.len());
    contexts
}

#[derive(Default)]
struct Copier {
    originals: FxHashMap<FunctionId, FunctionId>,
    /// The function that stands for an original in some contexts.
    copies: FxHashMap<(FunctionId, Vec<usize>), FunctionId>,
    /// The functions whose calls are still to be sent to the copies for their contexts.
    work: Vec<(FunctionId, Vec<usize>)>,
    copied: usize,
}

impl Copier {
    fn original(&self, function: FunctionId) -> FunctionId {
        self.originals.get(&function).copied().unwrap_or(function)
    }

    fn copy(
        &mut self,
        program: &mut Program,
        original: FunctionId,
        contexts: &[usize],
    ) -> FunctionId {
        let key = (original, contexts.to_vec());
        if let Some(&known) = self.copies.get(&key) {
            return known;
        }
        let mut function = program.functions[original].clone();
        let (Definition::Body(body), true) = (&mut function.definition, self.copied < MOST_COPIED)
        else {
            return original;
        };
        let id = FunctionId::new(program.functions.len());
        let mut locals = FxHashMap::default();
        let mut move_local = |object: &mut ObjectId| {
            if program.objects[*object].storage == Storage::Local(original) {
                *object = *locals.entry(*object).or_insert_with(|| {
                    let local = program.objects[*object].clone();
                    program.objects.push(Object { storage: Storage::Local(id), ..local })
                });
            }
        };
        for expr in body.exprs.values_mut() {
            if let Op::Object(object) = &mut expr.op {
                move_local(object);
            }
        }
        for instruction in body.blocks.values_mut().flat_map(|block| &mut block.instructions) {
            self.copied += 1;
            if let Action::Declare(object) = &mut instruction.action {
                move_local(object);
            }
        }
        // Start-up runs the original alone.
        function.symbol.section.clear();
        function.attributes.constructor = None;
        program.functions.push(function);
        self.originals.insert(id, original);
        self.copies.insert(key, id);
        self.work.push((id, contexts.to_vec()));
        id
    }
}
