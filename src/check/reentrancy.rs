//! `reentrancy`: a library function with hidden state is interrupted by a handler that uses that
//! state, or a handler re-enters itself in the middle of updating its own.

use super::conflict;
use super::finding::{Check, Finding};
use super::registers::uses;
use super::review::Review;
use crate::analysis::facts::{Context, EventKind, Facts, Touch};
use crate::target::Hidden;

/// The most races of a handler with itself that are reported one by one.
const MOST_APART: usize = 5;

pub fn check(review: &mut Review) {
    if review.is_on(Check::Reentrancy) {
        libraries(review);
        handlers(review);
    }
}

/// A busy flag is there to be seen by a second run.
fn is_only_tested(facts: &Facts, touch: &Touch) -> bool {
    let register = facts.instruction(touch.site).action.result();
    register.is_some_and(|register| {
        !uses(facts.unit.body(facts.function(touch.site)), register).is_used
    })
}

/// A handler that races with itself in many places has one cause for them all, so it gets one finding.
pub fn gather(review: &mut Review) {
    let facts = review.facts;
    for handler in facts.unit.handlers.values() {
        let name = &handler.vector.name;
        let is_own = |finding: &Finding| finding.self_interrupting() == Some(name);
        if !review.is_on(Check::Reentrancy)
            || review.findings.iter().filter(|finding| is_own(finding)).count() <= MOST_APART
        {
            continue;
        }
        let own: Vec<_> = review.findings.extract_if(.., |finding| is_own(finding)).collect();
        review.report(
            Check::Reentrancy,
            facts.unit.program.functions[handler.function].symbol.span,
            |_, finding| {
                finding.message = format!(
                    "{name} can re-enter itself, and then races with itself in {} places",
                    own.len()
                );
                (finding.variable, finding.accesses) =
                    (own[0].variable.clone(), own[0].accesses.clone());
                finding.subjects = own.iter().flat_map(|race| race.subjects.clone()).collect();
                finding.is_users = own.iter().any(|race| race.is_users);
                own.iter().for_each(|race| finding.note(race.span, &race.message));
            },
        );
    }
}

fn libraries(review: &mut Review) {
    let facts = review.facts;
    for (point, kind) in review.events() {
        let EventKind::Access(access) = kind else { continue };
        let hidden = access.regions.iter().find_map(|region| facts.unit.hidden.get(&region.object));
        let Some(Hidden::State(state) | Hidden::Pointer(state)) = hidden else { continue };
        let Some(conflict) = conflict::most_telling(conflict::at(facts, access)) else { continue };
        review.report(Check::Reentrancy, review.place(point), |review, finding| {
            let ours = review.library_name(point.site, conflict.ours.object);
            let theirs = review.library_name(conflict.touch.site, conflict.theirs.object);
            finding.message = format!(
                "{} uses {state}, and {} can interrupt it and {}",
                ours.as_deref().unwrap_or("this call"),
                review.handler_name(conflict.run),
                theirs.map_or("use that too".into(), |name| format!(
                    "call {name}, which uses that too"
                ))
            );
            review.explain_race(finding, point, access, &conflict);
        });
    }
}

/// The earlier checks report most accesses of a handler that re-enters itself. What is left is an
/// update that the second run reads half done: a store, with another to come that it reads too.
fn handlers(review: &mut Review) {
    let facts = review.facts;
    let mut reported = Vec::new();
    for (point, access) in
        review.shared_accesses().filter(|(_, access)| access.is_write && access.changed_bits() != 0)
    {
        let Context::Handler(handler) = facts.visits[point.visit].context else { continue };
        let is_own = |conflict: &conflict::Conflict| {
            conflict.run.handler == handler
                && conflict.ours.object != facts.unit.io
                && !is_only_tested(facts, conflict.touch)
        };
        let Some(conflict) = conflict::most_telling(conflict::at(facts, access).filter(is_own))
        else {
            continue;
        };
        let updates = facts
            .touches(conflict.run.activation)
            .iter()
            .any(|touch| touch.access.is_write && touch.object != facts.unit.io);
        if reported.contains(&handler) || review.is_all_claimed(point, access) {
            reported.push(handler);
        } else if updates && !super::write_write::is_acknowledgement(review, point, access) {
            reported.push(handler);
            review.report(Check::Reentrancy, review.place(point), |review, finding| {
                finding.message = format!(
                    "{} can re-enter itself in the middle of updating '{}'",
                    review.handler_name(conflict.run),
                    review.name(&conflict.ours)
                );
                review.explain_race(finding, point, access, &conflict);
            });
        }
    }
}
