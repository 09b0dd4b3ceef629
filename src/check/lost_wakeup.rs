//! `lost-wakeup`: a handler can run between the test for work and the `sleep` that relies on it.
//!
//! On some processors the instruction after the one that turns interrupts on still runs first, so a
//! sleep there is safe.

use super::conflict;
use super::finding::Check;
use super::origins::{Origin, Reach};
use super::registers::uses;
use super::review::{Point, Review};
use super::walk::{Direction, Then};
use crate::analysis::facts::{Access, EventKind, Site, Window};
use crate::analysis::prepare::HandlerId;
use crate::domain::VarSet;
use crate::ir::{Action, Exit};
use crate::target::{Bits, Unmapped};

pub fn check(review: &mut Review) {
    if !review.is_on(Check::LostWakeup) {
        return;
    }
    let facts = review.facts;
    let wakers = wakers(review);
    for (sleep, _) in review.events().filter(|(_, kind)| matches!(kind, EventKind::Sleep)) {
        let shielded = enabling_right_before(review, sleep)
            .filter(|_| !review.target.takes_interrupts_at_once());
        let found = tests_before(review, sleep, wakers.as_deref()).into_iter().find_map(|test| {
            let write = |window| {
                conflict::in_window(facts, test.access, window)
                    .filter(|it| wakers.as_ref().is_none_or(|all| all.contains(&it.run.handler)))
                    .find(|conflict| conflict.changed_bits() & test.access.bits != 0)
            };
            let windows =
                review.graph.events_at(sleep.site).iter().filter_map(|event| event.kind.window());
            let at_sleep = windows
                .map(|window| -> &Window { window })
                .find_map(write)
                .map(|conflict| (sleep, conflict));
            let earlier = || {
                review.between(test.point, sleep, |at, window| {
                    write(window).filter(|_| Some(at) != shielded)
                })
            };
            Some((test, at_sleep.or_else(earlier)?))
        });
        let Some((test, (gap, conflict))) = found else { continue };
        review.report(Check::LostWakeup, review.place(sleep), |review, finding| {
            let name = review.name(&conflict.ours);
            finding.message = format!("{} can change '{name}' between its test and this sleep, which then lasts until the next interrupt", review.handler_name(conflict.run));
            finding.note(review.place(test.point), format!("'{name}' is tested here"));
            finding.variable = Some(name);
            review.involve(finding, test.point, false);
            review.explain_handler(finding, &conflict);
            review.explain_calls(finding, sleep);
            review.explain_enabling(finding, gap);
        });
    }
}

/// The handlers that can end a sleep, unless all can. A program in which none says so may wake by
/// means that are not seen.
fn wakers(review: &Review) -> Option<Vec<HandlerId>> {
    let (unit, survey) = (review.facts.unit, review.facts.survey);
    let address = Unmapped::new(&unit.program.platform).wake();
    let cell = survey.cells.holding(Bits { address, mask: 0 });
    (survey.cells[cell].region.offsets.single() == Some(address.into())).then(|| {
        let wakers = unit.handlers.iter().filter(|(_, handler)| {
            let writes = &survey.effects.total[handler.function].writes;
            handler.presumption.is_some() || writes.contains(cell.0 as usize)
        });
        wakers.map(|(id, _)| id).collect()
    })
}

fn enabling_right_before(review: &Review, sleep: Point) -> Option<Point> {
    let before =
        &review.body(sleep).blocks[sleep.site.block].instructions[..sleep.site.index as usize];
    let index = before.iter().rposition(|instruction| instruction.action != Action::Barrier)?;
    let site = Site { index: index as u32, ..sleep.site };
    review
        .graph
        .events_at(site)
        .iter()
        .any(|event| matches!(event.kind, EventKind::Enabled))
        .then_some(Point { site, ..sleep })
}

/// On each path, the last test of something that a handler writes, or one of `wakers`.
fn tests_before<'a>(
    review: &Review<'a>,
    sleep: Point,
    wakers: Option<&[HandlerId]>,
) -> Vec<Origin<'a>> {
    let facts = review.facts;
    let wakes_for = |reads: &VarSet| {
        let total = |&id: &HandlerId| &facts.survey.effects.total[facts.unit.handlers[id].function];
        wakers.is_none_or(|all| all.iter().any(|id| !total(id).writes.is_disjoint(reads)))
    };
    let mut tests = Vec::new();
    review.graph.walk(sleep, Direction::Backwards, &mut |point, action, _| {
        let is_tested = || {
            action.result().is_some_and(|register| {
                let uses = uses(review.body(point), register);
                uses.is_tested || uses.is_switched_on || is_returned(review, point)
            })
        };
        let is_variable = |access: &&Access| {
            access.rivals != 0
                && access.regions.iter().any(|region| region.object != review.facts.unit.io)
        };
        let before = tests.len();
        tests.extend(
            review
                .accesses_at(point)
                .filter(is_variable)
                .filter(|_| is_tested() && wakes_for(&facts.effect(point.site).reads))
                .map(|access| Origin::new(point, access)),
        );
        if tests.len() > before || *action == Action::Sleep { Then::Turn } else { Then::Go }
    });
    tests
}

/// Whether the value read at `point` is a result that some caller tests.
fn is_returned(review: &Review, point: Point) -> bool {
    review.graph.callers(point.visit).iter().any(|&call| {
        let body = review.body(call);
        let exit = body.blocks[call.site.block]
            .exit
            .operand()
            .filter(|_| matches!(body.blocks[call.site.block].exit, Exit::Branch { .. }));
        exit.is_some_and(|condition| {
            review
                .origins(review.end_of(call, call.site.block), condition, Reach::Operands)
                .iter()
                .any(|origin| origin.point == point)
        })
    })
}
