//! `array-bounds` and `unproved-bounds` (paper, §2.2).
//!
//! `array-bounds` reports what is certainly out of bounds, and what may be and depends on data or
//! code of a handler. `unproved-bounds` reports every other array access that is not proved.

use rustc_hash::FxHashMap;

use super::finding::{AccessKind, Check};
use super::origins::Reach;
use super::registers::Definition;
use super::review::{Point, Review};
use crate::analysis::facts::{Bounds, Context, EventKind, Verdict};
use crate::analysis::region::access_bytes;
use crate::ir::{Action, BlockId, ExprId, Extent, ObjectId, Op, SpanId};

/// More accesses than this through one pointer have one cause, and get one finding.
const MOST_APART: usize = 2;

/// Returns how many of the source's array accesses are proved in bounds, and how many there are.
pub fn check(review: &mut Review) -> (usize, usize) {
    let mut worst: FxHashMap<SpanId, (bool, Point, &Bounds)> = FxHashMap::default();
    for (point, kind) in review.events() {
        let EventKind::Bounds(bounds) = kind else { continue };
        let in_handler = review.facts.visits[point.visit].context != Context::Main;
        let is_alarming = bounds.verdict == Verdict::Overruns
            || bounds.verdict == Verdict::MayOverrun
                && (bounds.is_shared || in_handler || is_chosen_by_shared(review, point));
        let known = worst.entry(review.place(point)).or_insert((is_alarming, point, bounds));
        if (is_alarming, bounds.verdict) > (known.0, known.2.verdict) {
            *known = (is_alarming, point, bounds);
        }
    }
    let all = worst.len();
    let mut unproved: Vec<_> =
        worst.into_iter().filter(|(_, (.., bounds))| bounds.verdict != Verdict::Proved).collect();
    unproved.sort_unstable_by_key(|(span, _)| *span);
    let mut by_pointer: FxHashMap<_, Vec<SpanId>> = FxHashMap::default();
    for &(span, (_, point, bounds)) in unproved.iter().filter(|(_, (is_alarming, ..))| *is_alarming)
    {
        pointer(review, point, bounds)
            .into_iter()
            .for_each(|key| by_pointer.entry(key).or_default().push(span));
    }
    by_pointer.retain(|_, spans| spans.len() > MOST_APART);
    for &(span, (is_alarming, point, bounds)) in &unproved {
        let check = if is_alarming { Check::ArrayBounds } else { Check::UnprovedBounds };
        let group = pointer(review, point, bounds)
            .filter(|_| is_alarming)
            .and_then(|key| by_pointer.get(&key));
        let others = match group {
            Some(spans) if spans[0] != span => continue,
            Some(spans) => &spans[1..],
            None => &[],
        };
        review.report(check, span, |review, finding| {
            finding.variable = bounds.within.map(|region| review.name(&region));
            finding.subjects.extend(bounds.within);
            finding.message = message(bounds, finding.variable.as_deref());
            review.explain_value(finding, point, &operands(review, point));
            review.involve(finding, point, bounds.is_write);
            review.explain_calls(finding, point);
            others.iter().for_each(|&other| {
                finding.note(other, "this access through the same pointer is no safer")
            });
        });
    }
    (all - unproved.len(), all)
}

/// What tells a stray pointer from another, wherever it is passed: its object, and how far its
/// targets lie apart.
fn pointer(review: &Review, point: Point, bounds: &Bounds) -> Option<(ObjectId, i128)> {
    let bytes =
        access_bytes(review.body(point), &review.facts.instruction(point.site).action).unwrap_or(1);
    let spread = bounds.range.1 - bounds.range.0 + 1 - i128::from(bytes);
    let is_stray = !bounds.is_index && bounds.verdict == Verdict::MayOverrun;
    // Past half of the addresses, the spread says no more than that the pointer is unbounded.
    let most = 1 << (review.facts.unit.program.platform.pointer_bits - 1);
    Some((bounds.within.filter(|_| is_stray)?.object, spread.min(most)))
}

/// Whether a test of shared data chooses among the values that an index can have.
fn is_chosen_by_shared(review: &Review, point: Point) -> bool {
    let (body, mut definitions) = (review.body(point), Vec::new());
    for operand in operands(review, point) {
        body.for_each_register(operand, &mut |register| {
            definitions.extend(
                Some(review.definitions(point, register))
                    .filter(|all| all.len() > 1)
                    .into_iter()
                    .flatten(),
            )
        });
    }
    let is_chosen = |at: Point| {
        let action = &review.facts.instruction(at.site).action;
        let tests_shared = |block: BlockId| {
            let origins = |test| review.origins(review.end_of(at, block), test, Reach::Operands);
            body.blocks[block].exit.operand().is_some_and(|test| !origins(test).is_empty())
        };
        matches!(*action, Action::Assign { value, .. } if body.constant(value).is_some())
            && review.graph.predecessors(at.site.activation, at.site.block).any(tests_shared)
            && !is_counted(review, point, at)
    };
    definitions.into_iter().any(|it| matches!(it, Definition::Instruction(at) if is_chosen(at)))
}

/// Whether the register that `start` sets is a loop's counter.
fn is_counted(review: &Review, point: Point, start: Point) -> bool {
    let (body, register) =
        (review.body(point), review.facts.instruction(start.site).action.result());
    let is_start = |value| body.constant(value).is_some() || body.exprs[value].op == Op::Unknown;
    let mut definitions = body.actions().filter(|action| action.result() == register);
    definitions.any(|action| !matches!(*action, Action::Assign { value, .. } if is_start(value)))
}

/// What decides the bytes that an access reaches.
fn operands(review: &Review, point: Point) -> Vec<ExprId> {
    let action = &review.facts.instruction(point.site).action;
    let places =
        action.place_written().into_iter().chain(action.place_read()).map(|place| place.address);
    places.chain(action.extent().and_then(Extent::limit)).collect()
}

fn message(bounds: &Bounds, name: Option<&str>) -> String {
    let kind = AccessKind::of(bounds.is_write).name();
    let of = name.map_or_else(String::new, |name| format!(" of '{name}'"));
    let verdict = match bounds.verdict {
        Verdict::Overruns => "is",
        Verdict::MayOverrun => "can be",
        Verdict::Proved | Verdict::Unsized => {
            return format!("{kind} is not proved within the bounds{of}: a size is not known");
        }
    };
    let ((low, high), size) = (bounds.range, bounds.size);
    let length = if size == 1 { "is 1 element".into() } else { format!("are {size} elements") };
    let reach = match bounds.is_index {
        true if low == high => format!("the index is {low}, and there {length}"),
        true => {
            format!("the index ranges from {low} to {high}, and there {length}")
        }
        false => {
            format!("it touches offsets {low} to {high}, and the last valid one is {}", size - 1)
        }
    };
    format!("{kind} {verdict} out of the bounds{of}: {reach}")
}
