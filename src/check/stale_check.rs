//! `stale-check`: a test of a shared variable guards a later read and use of it, and a handler can
//! make the test false in between.
//!
//! A later read that gets a test of its own relies on no earlier one.

use super::conflict::Conflict;
use super::finding::Check;
use super::origins::Reach;
use super::registers::{Definition, Uses, uses};
use super::review::{Point, Review};
use super::walk::{Direction, Then};
use crate::analysis::facts::{Access, Site};
use crate::analysis::update::{self, BitUse};
use crate::ir::Action;

pub fn check(review: &mut Review) {
    if !review.is_on(Check::StaleCheck) {
        return;
    }
    for (point, access) in review
        .shared_accesses()
        .filter(|(_, access)| !access.is_write && !access.is_stable && access.cause.is_none())
    {
        let (Action::Load { to, .. }, [region], Some(found)) =
            (&review.facts.instruction(point.site).action, &access.regions[..], &access.found)
        else {
            continue;
        };
        if region.object == review.facts.unit.io
            || !review.is_interruptible(point)
            || review.is_all_claimed(point, access)
            || !is_trusted(uses(review.body(point), *to))
            || is_incidental(review, point, access)
        {
            continue;
        }
        let stale = review
            .guards(point, region)
            .nearest
            .into_iter()
            .filter(|guard| !guard.allows_all(&found.as_int()))
            .find_map(|guard| {
                let tested = last_read(review, guard.point, access)
                    .filter(|&tested| tested != point && decides(review, tested, guard.point))?;
                let falsifies = |conflict: &Conflict| {
                    let stored =
                        conflict.touch.access.stored.as_ref().filter(|_| conflict.is_aligned());
                    conflict.changed_bits() != 0
                        && stored.is_none_or(|stored| !guard.allows_all(&stored.as_int()))
                };
                Some((tested, review.write_between(tested, point, access, falsifies)?))
            });
        let Some((tested, (gap, conflict))) = stale else { continue };
        review.claim(point, region.object);
        review.report(Check::StaleCheck, review.place(point), |review, finding| {
            let name = review.name(region);
            finding.message = format!(
                "'{name}' is read again after a test of it, which {} can have made false",
                review.handler_name(conflict.run)
            );
            finding.note(review.place(tested), format!("'{name}' is tested here"));
            review.explain_gap(finding, [(tested, false), (point, false)], gap, &conflict);
        });
    }
}

fn is_trusted(uses: Uses) -> bool {
    uses.is_used && !uses.is_tested
}

/// Whether the read serves only to put other bits back.
fn is_incidental(review: &Review, point: Point, access: &Access) -> bool {
    let body = review.body(point);
    let instructions = &body.blocks[point.site.block].instructions;
    let next = Point { site: Site { index: point.site.index + 1, ..point.site }, ..point };
    let only_keeps = |store: &Access| {
        let BitUse { kept, derived } = store.change.usage;
        store.regions == access.regions
            && derived != 0
            && (kept == derived
                || update::masking(body, instructions, next.site.index as usize).is_some())
    };
    (next.site.index as usize) < instructions.len() && review.accesses_at(next).any(only_keeps)
}

/// Whether a read flows into a test, or lies in a call whose result is tested.
fn decides(review: &Review, read: Point, test: Point) -> bool {
    let body = review.body(test);
    let Some(condition) = body.blocks[test.site.block].exit.operand() else { return false };
    let mut definitions = Vec::new();
    body.for_each_register(condition, &mut |register| {
        definitions.extend(review.definitions(test, register))
    });
    let is_call_around = |definition: &Definition| {
        let Definition::Instruction(call) = *definition else { return false };
        let mut trees = review
            .graph
            .callees(call)
            .flat_map(|visit| review.facts.call_tree(review.facts.visits[visit].activation));
        trees.any(|(activation, _)| activation == read.site.activation)
    };
    review
        .origins(test, condition, Reach::Everything)
        .iter()
        .any(|origin| origin.point.site == read.site)
        || definitions.iter().any(is_call_around)
}

/// The read of the same bits that a test is about.
fn last_read(review: &Review, test: Point, access: &Access) -> Option<Point> {
    let mut found = None;
    review.graph.walk(test, Direction::Backwards, &mut |at, _, _| {
        let Some(read) =
            review.accesses_at(at).find(|read| !read.is_write && read.regions == access.regions)
        else {
            return Then::Go;
        };
        found = (read.bits & access.bits != 0).then_some(at);
        Then::Stop
    });
    found
}
