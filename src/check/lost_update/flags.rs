//! A word of flags that is read and then wiped, with the handler off for the store alone.
//!
//! The store does not depend on the read, and no handler can run at it. But a flag that a handler adds
//! in between is cleared without having been seen.

use crate::analysis::facts::{Access, Touch};
use crate::analysis::update;
use crate::check::conflict::{self, Conflict};
use crate::check::finding::{Check, Note};
use crate::check::review::{Point, Review};
use crate::check::walk::{Direction, Then};
use crate::ir::BinaryOp;

/// How many instructions back a read may be, unless a test of it leads to the store.
const FURTHEST_READ: usize = 50;

pub fn check<'a>(review: &mut Review<'a>, point: Point, store: &'a Access) {
    let ([region], Some(stored)) = (&store.regions[..], &store.stored) else { return };
    let stored = stored.as_int();
    // Where a handler can write at the store itself, `write-write` has the word.
    if region.object == review.facts.unit.io
        || store.change.usage.derived != 0
        || stored.as_constant() != Some(0)
        || conflict::at(review.facts, store).any(|conflict| conflict.touch.access.is_write)
    {
        return;
    }
    let guards = review.guards(point, region);
    let (seen, furthest) = match guards.has_gap {
        true => (0, FURTHEST_READ),
        false => (guards.nearest.iter().fold(u64::MAX, |all, it| all & it.ones()), usize::MAX),
    };
    let is_wiped = |conflict: &Conflict| added_flags(review, conflict) & store.bits & !seen != 0;
    let found = last_reads(review, point, store, furthest).into_iter().find_map(|read| {
        let (gap, conflict) = review.write_between(read, point, store, is_wiped)?;
        Some((read, gap, conflict))
    });
    let Some((read, gap, conflict)) = found else { return };
    review.claim(point, region.object);
    review.report(Check::LostUpdate, review.place(point), |review, finding| {
        let name = review.name(region);
        finding.message = format!(
            "clearing '{name}' can wipe a flag that {} sets after the last read",
            review.handler_name(conflict.run)
        );
        finding.note(review.place(read), format!("'{name}' is read here"));
        review.explain_gap(finding, [(read, false), (point, true)], gap, &conflict);
        finding.note(
            review.place(point),
            format!("{}, keep the handler off from the read to the store", Note::ADVICE),
        );
    });
}

/// The bits that a handler's write sets, if it keeps all others, as `|=` does.
fn added_flags(review: &Review, conflict: &Conflict) -> u64 {
    let Touch { site, access, .. } = conflict.touch;
    let body = review.facts.unit.body(review.facts.function(*site));
    let (sets, clears) = access.flips();
    let keeps = access.change.usage.kept != 0 && clears == 0
        || update::masking(body, &body.blocks[site.block].instructions, site.index as usize)
            == Some(BinaryOp::Or);
    if conflict.is_aligned() && keeps { sets } else { 0 }
}

/// The reads of what `store` writes that no other access of it follows.
fn last_reads(review: &Review, point: Point, store: &Access, furthest: usize) -> Vec<Point> {
    let (mut reads, mut steps) = (Vec::new(), 0);
    review.graph.walk(point, Direction::Backwards, &mut |at, _, _| {
        steps += 1;
        match review.accesses_at(at).find(|access| access.regions == store.regions) {
            _ if steps > furthest => Then::Stop,
            Some(access) => {
                reads.extend((!access.is_write).then_some(at));
                Then::Turn
            }
            None => Then::Go,
        }
    });
    reads
}
