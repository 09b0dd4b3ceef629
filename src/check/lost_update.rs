//! `lost-update`: a store that depends on an earlier read of the same object, where a handler changes
//! in between what the store then undoes.
//!
//! It works bit by bit, so it is silent where the handler changes only bits that the store forces
//! anyway. It is also silent where the compiler makes one instruction of the update.
//! [`flags`] has the one case in which the store does not depend on the read.

mod flags;

use super::conflict::Conflict;
use super::finding::Check;
use super::origins::{Origin, Reach};
use super::registers::Definition;
use super::review::{Point, Review};
use super::{banks, exclusive};
use crate::analysis::facts::Access;
use crate::analysis::survey::cells::{Content, unbanked};
use crate::analysis::update::{self, BitUse};
use crate::ir::{Action, BinaryOp, Body, Comparison, Exit, ExprId, Linkage, Op, ScalarKind};
use crate::target::{Bits, Quirk};

/// How many assignments and calls are looked through. Past that, the cautious answer is taken.
const DEPTH: u32 = 8;

pub fn check(review: &mut Review) {
    if !review.is_on(Check::LostUpdate) {
        return;
    }
    for (point, access) in
        review.shared_accesses().filter(|(_, access)| access.is_write && access.cause.is_none())
    {
        if !review.is_interruptible(point) || review.is_all_claimed(point, access) {
            continue;
        }
        let action = &review.facts.instruction(point.site).action;
        let mut reads = match *action {
            Action::Store { value, .. } => review.origins(point, value, Reach::Everything),
            Action::Copy { .. } => review.origins_in_memory(point, Reach::Everything),
            _ => continue,
        };
        reads.retain(|read| is_of_same_object(read, access));
        if action.place_written().is_some_and(|place| place.exclusive) {
            exclusive::drop_protected(review, point, &mut reads);
        }
        let is_one_step = |reads| match *action {
            Action::Store { to, value } => {
                is_one_instruction(review, point, access, [to.address, value], reads)
            }
            _ => false,
        };
        if reads.is_empty() {
            flags::check(review, point, access);
            continue;
        }
        if is_compare_and_swap(review, point, access) || is_one_step(&reads) {
            continue;
        }
        let found = reads.iter().find_map(|read| {
            let derived = bits_from(review, point, access, read);
            let is_undone = |conflict: &Conflict| {
                undoable(review, conflict) & derived != 0
                    && !banks::restores(review, conflict.run, conflict.ours)
            };
            Some((read, review.write_between(read.point, point, access, is_undone)?))
        });
        let Some((read, (gap, conflict))) = found else { continue };
        review.claim(point, conflict.ours.object);
        review.report(Check::LostUpdate, review.place(point), |review, finding| {
            let name = review.name(&conflict.ours);
            finding.message = format!(
                "update of '{name}' can undo a change that {} makes between the read and the write",
                review.handler_name(conflict.run)
            );
            if review.place(read.point) != review.place(point) {
                finding.note(
                    review.place(read.point),
                    format!("the old value of '{name}' is read here"),
                );
            }
            review.explain_gap(finding, [(read.point, false), (point, true)], gap, &conflict);
        });
    }
}

fn is_of_same_object(read: &Origin, store: &Access) -> bool {
    read.access.regions.iter().any(|region| store.regions.contains(region))
}

/// Whether the store happens only if the object, read anew with no handler since, equals something.
fn is_compare_and_swap(review: &Review, point: Point, store: &Access) -> bool {
    let body = review.body(point);
    let mut tests = review.graph.predecessors(point.site.activation, point.site.block).peekable();
    tests.peek().is_some()
        && tests.all(|block| {
            let Exit::Branch { condition, then, .. } = body.blocks[block].exit else {
                return false;
            };
            let end = review.end_of(point, block);
            let mut conjuncts = vec![condition];
            if let Op::Binary(BinaryOp::And, left, right) = body.uncast(condition)
                && then == point.site.block
            {
                conjuncts = vec![left, right];
            }
            conjuncts.into_iter().any(|comparison| {
                let Op::Compare(kind @ (Comparison::Eq | Comparison::Ne), left, right) =
                    body.uncast(comparison)
                else {
                    return false;
                };
                let is_fresh = |read: &Origin| {
                    is_of_same_object(read, store)
                        && review.write_between(read.point, point, store, |_| true).is_none()
                };
                (kind == Comparison::Eq) == (then == point.site.block)
                    && body.constant(left).or(body.constant(right)).is_none()
                    && review.origins(end, comparison, Reach::Operands).iter().any(is_fresh)
            })
        })
}

/// The bits of a write that one read influences. The engine knows them for the last read in its block.
/// An earlier one may supply the others, as when a bit-field is incremented.
fn bits_from(review: &Review, point: Point, write: &Access, read: &Origin) -> u64 {
    let (body, site, usage) = (review.body(point), point.site, write.change.usage);
    let Action::Store { value, .. } = review.facts.instruction(site).action else {
        return u64::MAX;
    };
    let last = update::source(body, &body.blocks[site.block].instructions, site.index as usize);
    let is_last = (read.point.visit, read.point.site.block) == (point.visit, site.block)
        && review.facts.instruction(read.point.site).action.result() == last;
    if is_last && usage.derived != 0 {
        return usage.derived;
    }
    derived_bits(review, point, value, std::slice::from_ref(read), DEPTH) & !usage.kept
}

/// The bits of `expr` that `reads` influence.
fn derived_bits(review: &Review, point: Point, expr: ExprId, reads: &[Origin], depth: u32) -> u64 {
    let body = review.body(point);
    let is_read = |at: Point| reads.iter().any(|read| read.point == at);
    let mut of_register = |register| {
        let derived =
            review.definitions(point, register).into_iter().map(|definition| match definition {
                Definition::Instruction(at) => match review.facts.instruction(at.site).action {
                    Action::Assign { value, .. } if depth > 0 => {
                        derived_bits(review, at, value, reads, depth - 1)
                    }
                    Action::Load { .. }
                        if !review
                            .origins_in_memory(at, Reach::Everything)
                            .iter()
                            .any(|origin| is_read(origin.point)) =>
                    {
                        0
                    }
                    _ => u64::MAX,
                },
                Definition::Parameter(_) => u64::MAX,
            });
        BitUse { kept: 0, derived: derived.fold(0, |all, bits| all | bits) }
    };
    update::bit_use(body, expr, &mut of_register, &|operand| update::constant_bits(body, operand))
        .derived
}

/// The bits that a handler's write may change, and that writing their old value changes back.
fn undoable(review: &Review, conflict: &Conflict) -> u64 {
    let (changed, ours) = (conflict.changed_bits(), conflict.ours);
    let address = ours.offsets.single().filter(|_| ours.object == review.facts.unit.io);
    let is_here = |bits: Bits| address.map(|at| unbanked(at).0) == Some(bits.address.into());
    let within = |Bits { address: own, mask }: Bits| {
        let position = address.map(|at| i64::from(own) - unbanked(at).0);
        let position = position.filter(|position| (0..ours.bytes.min(8)).contains(position));
        position.map_or(0, |position| u64::from(mask) << (8 * position))
    };
    review.facts.survey.cells.quirks.iter().fold(changed, |undoable, quirk| match *quirk {
        Quirk::ClearsOnOne(bits) | Quirk::ClearsOnZero(bits) | Quirk::Strobe(bits) => {
            undoable & !within(bits)
        }
        // An old zero does nothing, so only what the handler does through another register counts.
        Quirk::Sets { address, .. } | Quirk::Clears { address, .. }
            if conflict.touch.access.cause.is_none() =>
        {
            undoable & !within(Bits { address, mask: u8::MAX })
        }
        // An old zero does nothing, but an old one makes a cancelled request again.
        Quirk::Request { bit, cancel } if is_here(bit) => {
            let sets =
                if conflict.is_aligned() { conflict.touch.access.flips().0 } else { changed };
            let mask = u64::from(bit.mask);
            if sets & u64::from(cancel) != 0 { undoable | mask } else { undoable & !mask }
        }
        _ => undoable,
    })
}

/// Whether the update sets or clears one constant bit of a register that one instruction reaches.
fn is_one_instruction(
    review: &Review,
    point: Point,
    access: &Access,
    operands: [ExprId; 2],
    reads: &[Origin],
) -> bool {
    let [region] = access.regions[..] else { return false };
    let BitUse { kept, derived } = access.change.usage;
    let address = region
        .offsets
        .single()
        .filter(|_| region.object == review.facts.unit.io && region.bytes == 1);
    let is_forced = access
        .stored
        .as_ref()
        .is_some_and(|stored| (stored.as_int().zeros() | stored.as_int().ones() | kept) == 0xff);
    address.is_some_and(|address| review.target.has_bit_instruction(address as u32))
        && review.facts.unit.program.functions[review.facts.function(point.site)]
            .attributes
            .optimized
        && (kept.count_ones(), derived, is_forced) == (7, kept, true)
        && operands.into_iter().all(|operand| is_foldable(review, point, operand, reads, DEPTH))
}

/// Whether the compiler sees a value that is constant in this context as constant too: it comes
/// through nothing but constant objects and functions that can be inlined.
fn is_foldable(review: &Review, point: Point, expr: ExprId, reads: &[Origin], depth: u32) -> bool {
    let (facts, mut registers) = (review.facts, Vec::new());
    let function = &facts.unit.program.functions[facts.function(point.site)];
    let is_inlined = matches!(function.symbol.linkage, Linkage::Internal | Linkage::Inline);
    review.body(point).for_each_register(expr, &mut |register| registers.push(register));
    let mut definitions =
        registers.into_iter().flat_map(|register| review.definitions(point, register));
    definitions.all(|definition| match definition {
        _ if depth == 0 => false,
        Definition::Parameter(index) => {
            let is_passed = |&call: &Point| {
                review
                    .argument(call, index)
                    .is_some_and(|argument| is_foldable(review, call, argument, reads, depth - 1))
            };
            is_inlined && review.graph.callers(point.visit).iter().all(is_passed)
        }
        Definition::Instruction(at) => match facts.instruction(at.site).action {
            Action::Assign { value, .. } => is_foldable(review, at, value, reads, depth - 1),
            Action::Load { from, .. } => {
                let cells = &facts.survey.cells;
                let is_known = |cell: usize| {
                    cells.private.contains(cell) || {
                        let cell = &cells[crate::domain::Var(cell as u32)];
                        cell.content == Content::Fixed
                            && facts.unit.program.objects[cell.region.object].constant
                    }
                };
                reads.iter().any(|read| read.point == at)
                    || !from.volatile
                        && !is_by_number(review.body(at), from.address)
                        && facts.effect(at.site).reads.ones().all(is_known)
                        && is_foldable(review, at, from.address, reads, depth - 1)
            }
            _ => false,
        },
    })
}

/// Whether an address is made from a number, as that of a read which assembly makes from flash.
fn is_by_number(body: &Body, address: ExprId) -> bool {
    match body.exprs[address].op {
        Op::Offset { base, .. } | Op::Element { base, .. } => is_by_number(body, base),
        Op::Cast(operand) => {
            body.exprs[operand].ty.kind != ScalarKind::Pointer || is_by_number(body, operand)
        }
        _ => false,
    }
}
