//! `array-bounds` and `unproved-bounds` (paper, §2.2).
//!
//! An index that a handler maintains is only as good as every interleaving makes it:
//!
//! ```c
//! if (key < 8) show(table[key]); // the handler can change `key` between the test and the use
//! ```
//!
//! `array-bounds` reports what is certainly out of bounds, and what may be and depends on data or
//! code of a handler. `unproved-bounds` reports every other array access that is not proved.

use rustc_hash::FxHashMap;

use super::conflict;
use super::finding::{AccessKind, Check, Finding};
use super::review::{Point, Review};
use crate::analysis::facts::{Bounds, Context, EventKind, Verdict};
use crate::ir::{Extent, SpanId};

/// Returns how many of the source's array accesses are proved in bounds, and how many there are.
pub fn check(review: &mut Review) -> (usize, usize) {
    let mut worst: FxHashMap<SpanId, (bool, Point, &Bounds)> = FxHashMap::default();
    for (point, kind) in review.events() {
        let EventKind::Bounds(bounds) = kind else { continue };
        let in_handler = review.facts.visits[point.visit].context != Context::Main;
        let is_alarming = bounds.verdict == Verdict::Overruns
            || bounds.verdict == Verdict::MayOverrun && (bounds.is_shared || in_handler);
        let known = worst.entry(review.place(point)).or_insert((is_alarming, point, bounds));
        if (is_alarming, bounds.verdict) > (known.0, known.2.verdict) {
            *known = (is_alarming, point, bounds);
        }
    }
    let all = worst.len();
    let mut unproved: Vec<_> =
        worst.into_iter().filter(|(_, (.., bounds))| bounds.verdict != Verdict::Proved).collect();
    unproved.sort_unstable_by_key(|(span, _)| *span);
    for &(span, (is_alarming, point, bounds)) in &unproved {
        let check = if is_alarming { Check::ArrayBounds } else { Check::UnprovedBounds };
        review.report(check, span, |review, finding| {
            finding.variable = bounds.within.map(|region| review.name(&region));
            finding.message = message(bounds, finding.variable.as_deref());
            review.involve(finding, point, bounds.is_write);
            explain_index(review, finding, point);
            review.explain_calls(finding, point);
        });
    }
    (all - unproved.len(), all)
}

/// Points to the shared variable that the index comes from, and to a handler that writes it.
fn explain_index(review: &Review, finding: &mut Finding, point: Point) {
    let action = &review.facts.instruction(point.site).action;
    let places =
        action.place_written().into_iter().chain(action.place_read()).map(|place| place.address);
    let origins = places
        .chain(action.extent().and_then(Extent::limit))
        .flat_map(|operand| review.origins(point, operand));
    let written = origins
        .filter_map(|origin| {
            Some((origin, conflict::most_telling(conflict::at(review.facts, origin.access))?))
        })
        .next();
    if let Some((origin, conflict)) = written {
        finding.note(
            review.place(origin.point),
            format!("it depends on this read of '{}'", review.name(&conflict.ours)),
        );
        review.explain_handler(finding, &conflict);
    }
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
    let plural = if size == 1 { "" } else { "s" };
    let reach = match bounds.is_index {
        true if low == high => format!("the index is {low}, and there are {size} element{plural}"),
        true => {
            format!("the index ranges from {low} to {high}, and there are {size} element{plural}")
        }
        false => {
            format!("it reaches from byte {low} to byte {high}, and there are {size} byte{plural}")
        }
    };
    format!("{kind} {verdict} out of the bounds{of}: {reach}")
}
