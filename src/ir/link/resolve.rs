//! Decides which definition each name stands for.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::error::LinkError;
use super::join::Joined;
use crate::ir::code::{Body, Op};
use crate::ir::compact::{Item, identity};
use crate::ir::ids::{FunctionId, SpanId};
use crate::ir::program::{Definition, ForeignCode, Linkage, PatchValue, Program, Storage};
use crate::ir::renumber::Reference;

#[derive(Default)]
pub struct Resolution {
    /// Declarations and overridden definitions, with what their names stand for.
    replaced: FxHashMap<Item, Item>,
    /// Weak references that nothing satisfies.
    null: FxHashSet<FunctionId>,
}

impl Resolution {
    pub fn stands(&self, item: Item) -> bool {
        !self.replaced.contains_key(&item)
    }

    pub fn function(&self, id: FunctionId) -> FunctionId {
        match self.replaced.get(&Item::Function(id)) {
            Some(&Item::Function(other)) => other,
            _ => id,
        }
    }

    /// Makes every reference follow its name.
    pub fn apply(&self, program: &mut Program) {
        for item in Item::all(program) {
            if !is_bound_to_its_file(item, program) {
                item.visit(program, &mut |reference| match reference {
                    Reference::Function(id) => *id = self.function(*id),
                    Reference::Object(id) => {
                        if let Some(&Item::Object(other)) = self.replaced.get(&Item::Object(*id)) {
                            *id = other;
                        }
                    }
                    Reference::Span(_) | Reference::Layout(_) => {}
                });
            }
        }
        for item in self.replaced.keys() {
            make_private(*item, program);
        }
        self.write_nulls(program);
    }

    fn write_nulls(&self, program: &mut Program) {
        let is_null =
            program.functions.ids().filter(|&id| self.null.contains(&aliased(program, id)));
        let null: FxHashSet<_> = is_null.collect();
        for function in program.functions.values_mut() {
            let Definition::Body(body) = &mut function.definition else { continue };
            for expr in body.exprs.values_mut() {
                if matches!(expr.op, Op::Function(id) if null.contains(&id)) {
                    expr.op = Op::Const(0);
                }
            }
        }
        for object in program.objects.values_mut() {
            let Storage::Static(contents) = &mut object.storage else { continue };
            let patches = &mut contents.patches;
            patches
                .retain(|it| !matches!(it.value, PatchValue::Function(id) if null.contains(&id)));
        }
    }
}

/// The end of a chain of aliases. Weak references can close a cycle, which ends anywhere.
pub fn aliased(program: &Program, function: FunctionId) -> FunctionId {
    let next = |id: &FunctionId| match program.functions[*id].definition {
        Definition::Alias(target) => Some(target),
        _ => None,
    };
    let chain = std::iter::successors(Some(function), next);
    chain.take(program.functions.len()).last().unwrap_or(function)
}

/// A local belongs to its own function. An alias is an address in its own file, even if the name of
/// its target is overridden; only a `weakref`, which is internal, goes by the name.
fn is_bound_to_its_file(item: Item, program: &Program) -> bool {
    let target = match item {
        Item::Object(id) => match program.objects[id].storage {
            Storage::Local(_) => return true,
            Storage::Alias(target) => Item::Object(target),
            Storage::Extern | Storage::Static(_) => return false,
        },
        Item::Function(id) => match program.functions[id].definition {
            Definition::Alias(target) => Item::Function(target),
            Definition::Extern | Definition::Body(_) => return false,
        },
    };
    target.is_defined(program)
}

fn make_private(item: Item, program: &mut Program) {
    let symbol = item.symbol_mut(program);
    symbol.linkage = Linkage::Internal;
    symbol.link_name.clear();
}

pub fn resolve(joined: &mut Joined, foreign: &[ForeignCode]) -> Result<Resolution, LinkError> {
    let mut by_name = BTreeMap::<String, Vec<Item>>::new();
    for item in Item::all(&joined.program) {
        let symbol = item.symbol(&joined.program);
        if symbol.linkage != Linkage::Internal && !symbol.link_name.is_empty() {
            by_name.entry(symbol.link_name.clone()).or_default().push(item);
        }
    }
    let foreign: FxHashSet<_> = foreign.iter().flat_map(|code| &code.functions).collect();
    let mut resolution = Resolution::default();
    for (name, items) in &by_name {
        require_one_strong_definition(joined, items)?;
        // Code may declare a function as an array, to read it. Each kind then stands alone.
        let (functions, objects): (Vec<_>, Vec<_>) =
            items.iter().partition(|item| matches!(item, Item::Function(_)));
        let is_defined = items.iter().any(|item| item.is_defined(&joined.program));
        let is_foreign = foreign.contains(name);
        for items in [objects, functions] {
            let Some(winner) = choose(joined, &items) else { continue };
            merge(&mut joined.program, winner, &items, &mut resolution);
            let Item::Function(id) = winner else { continue };

            match joined.program.functions[id].symbol.linkage {
                Linkage::Weak if is_foreign => {
                    give_up_definition(&mut joined.program, id, &mut resolution)
                }
                Linkage::Weak if !is_defined => drop(resolution.null.insert(id)),
                _ => {}
            }
        }
    }
    Ok(resolution)
}

/// Puts a declaration in the place of a weak definition that code without IR overrides.
fn give_up_definition(program: &mut Program, id: FunctionId, resolution: &mut Resolution) {
    let mut declaration = program.functions[id].clone();
    declaration.definition = Definition::Extern;
    declaration.symbol.linkage = Linkage::External;
    declaration.attributes = Default::default();
    let (old, new) = (Item::Function(id), Item::Function(program.functions.push(declaration)));
    resolution.replaced.values_mut().filter(|it| **it == old).for_each(|it| *it = new);
    resolution.replaced.insert(old, new);
}

fn require_one_strong_definition(joined: &Joined, items: &[Item]) -> Result<(), LinkError> {
    let program = &joined.program;
    let mut strong = items.iter().filter(|item| {
        item.is_defined(program) && item.symbol(program).linkage == Linkage::External
    });
    let (Some(first), Some(second)) = (strong.next(), strong.next()) else { return Ok(()) };
    let place = |item: &Item| {
        let span = program.spans[item.symbol(program).span];
        let origin = &joined.origins[joined.unit(*item)];
        format!("{origin} ({}:{})", program.files[span.file].path, span.caret.line)
    };
    Err(LinkError::DefinedTwice {
        name: first.symbol(program).name.clone(),
        places: [first, second].map(place),
    })
}

/// A strong definition beats the largest common one, and that the first weak one. Of declarations
/// alone, the one that knows the most stands for all.
fn choose(joined: &Joined, items: &[Item]) -> Option<Item> {
    let program = &joined.program;
    let size = |item| match item {
        Item::Object(id) => program.layouts[program.objects[id].layout].bytes as usize,
        Item::Function(id) => program.functions[id].parameters.len(),
    };
    items.iter().copied().min_by_key(|&item| {
        match (item.is_defined(program), item.symbol(program).linkage) {
            (true, Linkage::External | Linkage::Internal) => (0, Reverse(0), 0),
            (true, Linkage::Common) => (1, Reverse(size(item)), 0),
            (true, Linkage::Weak) => (2, Reverse(0), joined.unit(item)),
            (true, Linkage::Inline) => (3, Reverse(0), 0),
            (false, _) => (4, Reverse(size(item)), 0),
        }
    })
}

fn merge(program: &mut Program, winner: Item, items: &[Item], resolution: &mut Resolution) {
    let is_declaration = !winner.is_defined(program);
    for &item in items.iter().filter(|&&item| item != winner) {
        if is_declaration && item.symbol(program).linkage != Linkage::Weak {
            winner.symbol_mut(program).linkage = Linkage::External;
        }
        match (item, winner) {
            (Item::Function(id), Item::Function(kept)) => {
                if is_own_inline(program, id, kept) {
                    make_private(item, program);
                    continue;
                }
                if program.functions[id].definition == Definition::Extern {
                    let is_atomic = program.functions[id].attributes.atomic;
                    program.functions[kept].attributes.atomic |= is_atomic;
                }
            }
            (Item::Object(id), Item::Object(kept)) if is_declaration => {
                program.objects[kept].volatile |= program.objects[id].volatile;
                program.objects[kept].constant &= program.objects[id].constant;
            }
            _ => {}
        }
        resolution.replaced.insert(item, winner);
    }
}

/// A compiler inlines the definition that it sees. Where that is not the one that the linker keeps,
/// as under other macros, the file keeps its own.
fn is_own_inline(program: &Program, id: FunctionId, kept: FunctionId) -> bool {
    let [own, kept] = [id, kept].map(|id| &program.functions[id]);
    let place = |span: SpanId| {
        let span = program.spans[span];
        (identity(&program.files[span.file]), span.caret)
    };
    match (own.symbol.linkage, own.body(), kept.body()) {
        (Linkage::Inline, Some(own_body), Some(kept_body)) => {
            place(own.symbol.span) != place(kept.symbol.span)
                || !compute_alike(program, own_body, kept_body)
        }
        _ => false,
    }
}

fn compute_alike(program: &Program, left: &Body, right: &Body) -> bool {
    let name = |item: Item| &item.symbol(program).name;
    let same_op = |left, right| match (left, right) {
        (Op::Object(left), Op::Object(right)) => {
            name(Item::Object(left)) == name(Item::Object(right))
        }
        (Op::Function(left), Op::Function(right)) => {
            name(Item::Function(left)) == name(Item::Function(right))
        }
        _ => left == right,
    };
    let mut pairs = left.exprs.values().zip(right.exprs.values());
    left.exprs.len() == right.exprs.len()
        && left.actions().count() == right.actions().count()
        && pairs.all(|(left, right)| left.ty == right.ty && same_op(left.op, right.op))
}
