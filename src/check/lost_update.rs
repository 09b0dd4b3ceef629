//! `lost-update`: a store that depends on an earlier read of the same object, where a handler changes
//! in between what the store then undoes.
//!
//! ```c
//! ISR(USART_RX_vect) { jobs |= JOB_REPORT; }
//! void done(void) { jobs &= ~JOB_HALT; } // puts the old JOB_REPORT back
//! ```
//!
//! It works bit by bit, so it is silent where the handler changes only bits that the store forces
//! anyway. It is also silent where the compiler makes one instruction of the update.

use super::conflict::Conflict;
use super::finding::Check;
use super::origins::{Definition, Origin};
use super::review::{Point, Review};
use crate::analysis::facts::Access;
use crate::analysis::survey::cells::Content;
use crate::analysis::update::{self, BitUse};
use crate::ir::{Action, ExprId, Linkage};
use crate::target::Quirk;

/// How many assignments and calls are looked through. Past that, the cautious answer is taken.
const DEPTH: u32 = 8;

pub fn check(review: &mut Review) {
    if !review.is_on(Check::LostUpdate) {
        return;
    }
    for (point, access) in
        review.shared_accesses().filter(|(_, access)| access.is_write && access.cause.is_none())
    {
        let Action::Store { to, value } = review.facts.instruction(point.site).action else {
            continue;
        };
        if review.is_all_claimed(point, access) {
            continue;
        }
        let reads = review.origins(point, value).into_iter().filter(|origin| {
            origin.access.regions.iter().any(|region| access.regions.contains(region))
        });
        let reads: Vec<_> = reads.collect();
        if reads.is_empty()
            || is_one_instruction(review, point, access, [to.address, value], &reads)
        {
            continue;
        }
        let derived = match access.change.usage.derived {
            0 => derived_bits(review, point, value, &reads, DEPTH),
            direct => direct,
        };
        let undone = derived & !cleared_by_one(review, access);
        let is_undone = |conflict: &Conflict| conflict.changed_bits() & undone != 0;
        let found = reads.iter().find_map(|read| {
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
                    Action::Load { .. } if !is_read(at) => 0,
                    _ => u64::MAX,
                },
                Definition::Parameter(_) => u64::MAX,
            });
        BitUse { kept: 0, derived: derived.fold(0, |all, bits| all | bits) }
    };
    update::bit_use(body, expr, &mut of_register, &|operand| update::constant_bits(body, operand))
        .derived
}

/// Writing such a flag back does not restore it.
fn cleared_by_one(review: &Review, access: &Access) -> u64 {
    let address = access
        .regions
        .first()
        .filter(|region| region.object == review.facts.unit.io)
        .and_then(|region| region.offsets.single());
    let masks = review.facts.survey.cells.quirks.iter().map(|quirk| match quirk {
        Quirk::ClearsOnOne(bits) if Some(i64::from(bits.address)) == address => bits.mask.into(),
        _ => 0,
    });
    masks.fold(0, |all, mask| all | mask)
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
    let is_inlined = |point: Point| {
        matches!(
            facts.unit.program.functions[facts.function(point.site)].symbol.linkage,
            Linkage::Internal | Linkage::Inline
        )
    };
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
            is_inlined(point) && review.graph.callers(point.visit).iter().all(is_passed)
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
                    || !from.volatile && facts.effect(at.site).reads.ones().all(is_known)
            }
            _ => false,
        },
    })
}
