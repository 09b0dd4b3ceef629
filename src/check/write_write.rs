//! `write-write` (paper, Table 1, row 2).
//!
//! Two atomic stores to one variable cannot corrupt it, but the later one wipes out the earlier:
//!
//! ```c
//! ISR(USART_RX_vect) { key = UDR0; }
//! void take(void) { use(key); key = 0; } // a key that arrives in between is lost
//! ```
//!
//! The fix is one writer for each variable, or a critical section from the read to the store. A flag
//! that is tested and then acknowledged is harmless: the handler can only raise it once more.

use rustc_hash::FxHashSet;

use super::conflict::{self, Conflict};
use super::finding::Check;
use super::review::{Point, Review};
use crate::analysis::facts::{Access, EventKind, Site};
use crate::analysis::survey::region::Region;
use crate::domain::Value;
use crate::ir::{Action, BlockId, Exit, ExprId};

pub fn check(review: &mut Review) {
    if !review.is_on(Check::WriteWrite) {
        return;
    }
    let io = review.facts.unit.io;
    for (point, access) in
        review.shared_accesses().filter(|(_, access)| access.is_write && !access.is_wide)
    {
        let is_store =
            |conflict: &Conflict| conflict.touch.access.is_write && conflict.ours.object != io;
        let conflicts: Vec<_> = conflict::at(review.facts, access).filter(is_store).collect();
        let Some(conflict) = conflicts.first() else { continue };
        if !review.is_by_letter() && is_harmless(review, point, access, &conflicts)
            || !review.claim(point, conflict.ours.object)
        {
            continue;
        }
        review.report(Check::WriteWrite, review.place(point), |review, finding| {
            finding.message = format!(
                "write to '{}' can overwrite what {} has just stored",
                review.name(&conflict.ours),
                review.handler_name(conflict.run)
            );
            review.explain_race(finding, point, access, conflict);
            finding.accesses.reverse();
        });
    }
}

fn is_harmless(review: &Review, point: Point, access: &Access, conflicts: &[Conflict]) -> bool {
    let constant = |access: &Access| access.stored.as_ref().and_then(Value::as_constant);
    let Some(ours) = constant(access) else { return false };
    let mut raised = conflicts
        .iter()
        .map(|conflict| constant(&conflict.touch.access).filter(|_| conflict.is_aligned()))
        .filter(|&theirs| theirs != Some(ours));
    let Some(first) = raised.next() else { return true };
    if first.is_none() || raised.any(|other| other != first) {
        return false;
    }
    access.found.as_ref().and_then(Value::as_constant) == first
        || is_tested_before(review, point.site, &conflicts[0].ours)
}

/// Whether the function reaches `site` only by one outcome of a test of `region`, with no store to it since.
fn is_tested_before(review: &Review, site: Site, region: &Region) -> bool {
    let body = review.facts.unit.body(review.facts.function(site));
    let stores = |block: BlockId, before: u32| {
        (0..before).any(|index| touches(review, Site { block, index, ..site }, region, true))
    };
    let mut edges: Vec<(BlockId, BlockId)> = Vec::new();
    let mut seen = FxHashSet::default();
    let mut work = vec![(site.block, site.index)];
    while let Some((block, end)) = work.pop() {
        if block == BlockId(0) || stores(block, end) {
            return false;
        }
        for from in review.graph.predecessors(site.activation, block) {
            let end = body.blocks[from].instructions.len() as u32;
            let condition = body.blocks[from]
                .exit
                .operand()
                .filter(|_| !matches!(body.blocks[from].exit, Exit::Return(_)));
            if condition.is_some_and(|condition| {
                depends_on(review, Site { block: from, index: end, ..site }, condition, region)
            }) {
                edges.push((from, block));
            } else if seen.insert(from) {
                work.push((from, end));
            }
        }
    }
    let guards = |&(from, _): &(BlockId, BlockId)| {
        body.blocks[from].exit.successors().iter().any(|&to| !edges.contains(&(from, to)))
    };
    edges.iter().all(guards)
}

/// Whether `expr`, evaluated at `site`, comes from a read of `region` in that block.
fn depends_on(review: &Review, site: Site, expr: ExprId, region: &Region) -> bool {
    let body = review.facts.unit.body(review.facts.function(site));
    let before = &body.blocks[site.block].instructions[..site.index as usize];
    let mut depends = false;
    body.for_each_register(expr, &mut |register| {
        let Some(index) =
            before.iter().rposition(|instruction| instruction.action.result() == Some(register))
        else {
            return;
        };
        let site = Site { index: index as u32, ..site };
        depends |= match before[index].action {
            Action::Assign { value, .. } => depends_on(review, site, value, region),
            _ => touches(review, site, region, false),
        };
    });
    depends
}

fn touches(review: &Review, site: Site, region: &Region, is_write: bool) -> bool {
    let matches = |access: &Access| {
        access.is_write == is_write
            && access.regions.iter().any(|other| region.overlap(other).is_some())
    };
    review.graph.events_at(site).iter().any(|event| match &event.kind {
        EventKind::Access(access) => matches(access),
        EventKind::Call(callee) => review
            .facts
            .touches_of(*callee, region.object)
            .iter()
            .any(|touch| matches(&touch.access)),
        _ => false,
    })
}
