//! `split-snapshot`: loads of two different objects are operands of one value, and one handler run
//! between them can change both.
//!
//! A timer's counter counts as changed by its overflow handler. It is silent where each was loaded
//! together with the other object, and where a read-until-stable loop would notice the run.

use rustc_hash::{FxHashMap, FxHashSet};

use super::conflict::{self, Conflict};
use super::finding::Check;
use super::origins::{Origin, Reach};
use super::registers::Definition;
use super::review::{Point, Review};
use super::walk::{Direction, Then};
use crate::analysis::facts::{Access, Run, Site, Window};
use crate::ir::ExprId;

/// Of a value with more origins, only the latest are paired.
const MOST_ORIGINS: usize = 8;

pub fn check(review: &mut Review) {
    if !review.is_on(Check::SplitSnapshot) {
        return;
    }
    let mut judged = FxHashSet::default();
    for (point, expr) in combinations(review) {
        if is_unordered(review, point, expr) {
            continue;
        }
        let mut origins = review.origins(point, expr, Reach::Operands);
        origins.retain(|origin| {
            origin.access.regions.len() == 1 && review.machine_place(origin.point.site).is_none()
        });
        if origins.iter().all(|origin| origin.access.regions == origins[0].access.regions) {
            continue;
        }
        let routes = origins;
        let of = |origin: &Origin| {
            let point = origin.point;
            routes.iter().filter(move |route| route.point == point)
        };
        let can_meet =
            |a: &Origin, b: &Origin| of(a).any(|ours| of(b).any(|theirs| ours.goes_with(theirs)));
        let origins = latest_first(review, point, &routes);
        for (index, later) in origins.iter().enumerate() {
            for earlier in origins[index + 1..].iter().filter(|earlier| {
                later.access.rivals & earlier.access.rivals != 0
                    && can_meet(later, earlier)
                    && later.access.regions[0].overlap(&earlier.access.regions[0]).is_none()
            }) {
                if !review.is_all_claimed(later.point, later.access)
                    && judged.insert((earlier.point, later.point))
                {
                    judge(review, point, [earlier, later], &origins);
                }
            }
        }
    }
}

/// The expressions that have two operands from shared reads.
fn combinations(review: &Review) -> Vec<(Point, ExprId)> {
    let facts = review.facts;
    let mut found = Vec::new();
    for (visit, activation) in facts.visits.iter().map(|(id, visit)| (id, visit.activation)) {
        let function = facts.activations[activation].function;
        let body = facts.unit.body(function);
        for (block, _) in facts.activations[activation].traces() {
            let values = body.blocks[block]
                .instructions
                .iter()
                .map(|instruction| instruction.action.values());
            for (index, values) in
                values.chain([body.blocks[block].exit.operand().into_iter().collect()]).enumerate()
            {
                let point = Point { visit, site: Site { activation, block, index: index as u32 } };
                let combined = values
                    .into_iter()
                    .filter(|&value| review.carriers.count(function, body, value) > 1);
                found.extend(
                    combined.filter(|_| review.is_interruptible(point)).map(|value| (point, value)),
                );
            }
        }
    }
    found
}

/// Whether `unsequenced` has reported the operands already.
fn is_unordered(review: &Review, point: Point, expr: ExprId) -> bool {
    let mut definitions = Vec::new();
    review.body(point).for_each_register(expr, &mut |register| {
        definitions.extend(review.definitions(point, register))
    });
    definitions.iter().any(|definition| matches!(definition, Definition::Instruction(at) if review.unordered.contains(at)))
}

fn latest_first<'a>(review: &Review<'a>, point: Point, origins: &[Origin<'a>]) -> Vec<Origin<'a>> {
    let mut left: FxHashMap<Point, Origin> =
        origins.iter().map(|origin| (origin.point, *origin)).collect();
    let mut ordered = Vec::new();
    review.graph.walk(point, Direction::Backwards, &mut |at, _, _| {
        ordered.extend(left.remove(&at));
        if left.is_empty() || ordered.len() >= MOST_ORIGINS { Then::Stop } else { Then::Go }
    });
    ordered
}

/// The writes by which a run changes what `access` reads. `None` is the hardware's. What comes to a
/// slot after its owner has read it is another item, and no change.
fn changes<'a>(review: &Review<'a>, run: Run, access: &'a Access) -> Vec<Option<Conflict<'a>>> {
    let unit = review.facts.unit;
    let is_counter = |address: u32| {
        access.regions.iter().any(|region| {
            region.object == unit.io && region.offsets.single() == Some(address.into())
        })
    };
    let written = conflict::in_run(review.facts, access, run)
        .filter(|conflict| !access.is_apart && conflict.changed_bits() & access.bits != 0);
    written
        .map(Some)
        .chain(unit.handlers[run.handler].vector.counter.is_some_and(is_counter).then_some(None))
        .collect()
}

fn splitter<'a>(
    review: &Review<'a>,
    window: &Window,
    pair: [&Origin<'a>; 2],
) -> Option<(Run, [Option<Conflict<'a>>; 2])> {
    window.runs().iter().find_map(|&run| {
        let [first, second] = pair.map(|origin| changes(review, run, origin.access));
        let is_possible = |writes: &[Option<Conflict>; 2]| match writes {
            [Some(a), Some(b)] => !are_exclusive(review, a.touch.site, b.touch.site),
            _ => true,
        };
        let mut pairs = first.iter().flat_map(|a| second.iter().map(move |b| [*a, *b]));
        Some((run, pairs.find(is_possible)?))
    })
}

/// Whether no path through one call has both sites.
fn are_exclusive(review: &Review, a: Site, b: Site) -> bool {
    let leads_to = |from: Site, to: Site| {
        let (mut work, mut seen) = (vec![from.block], FxHashSet::default());
        while let Some(block) = work.pop() {
            if seen.insert(block) {
                work.extend(
                    review
                        .graph
                        .trace(from.activation, block)
                        .into_iter()
                        .flat_map(|trace| &trace.successors),
                );
            }
        }
        seen.contains(&to.block)
    };
    let is_handler = review.facts.survey.is_only_a_handler[review.facts.function(a)];
    is_handler && a.activation == b.activation && !leads_to(a, b) && !leads_to(b, a)
}

/// Whether `origin` has a load of `other`'s object among `origins` with no such run in between.
fn is_together<'a>(
    review: &Review<'a>,
    origin: &Origin<'a>,
    other: &Origin<'a>,
    origins: &[Origin<'a>],
) -> bool {
    let splits = |window: &Window| splitter(review, window, [origin, other]).is_some();
    let is_partner = |at: Point| {
        origins
            .iter()
            .any(|partner| partner.point == at && partner.access.regions == other.access.regions)
    };
    // A load's window lies before it.
    [Direction::Backwards, Direction::Forwards].into_iter().any(|direction| {
        let mut is_found = false;
        if direction == Direction::Forwards || !origin.access.window.as_deref().is_some_and(splits)
        {
            review.graph.walk(origin.point, direction, &mut |at, _, events| {
                let is_split = events
                    .iter()
                    .filter_map(|event| event.kind.window())
                    .any(|window| splits(window));
                is_found = is_partner(at) && (direction == Direction::Backwards || !is_split);
                if is_found {
                    Then::Stop
                } else if is_split {
                    Then::Turn
                } else {
                    Then::Go
                }
            });
        }
        is_found
    })
}

/// Whether a read-until-stable loop reads again, before the value is used, something that `run` changes.
fn is_noticed(review: &Review, later: Point, used: Point, run: Run) -> bool {
    let mut is_noticed = false;
    review.graph.walk(later, Direction::Forwards, &mut |at, _, _| {
        if at == used || at == later || at.visit != later.visit {
            return Then::Turn;
        }
        is_noticed = review
            .accesses_at(at)
            .any(|access| access.is_stable && !changes(review, run, access).is_empty());
        if is_noticed { Then::Stop } else { Then::Go }
    });
    is_noticed
}

fn judge<'a>(
    review: &mut Review<'a>,
    used: Point,
    pair @ [earlier, later]: [&Origin<'a>; 2],
    origins: &[Origin<'a>],
) {
    let at_load = later
        .access
        .window
        .as_ref()
        .and_then(|window| Some((later.point, splitter(review, window, pair)?)));
    let found = at_load.or_else(|| {
        review.between(earlier.point, later.point, |_, window| splitter(review, window, pair))
    });
    let Some((gap, (run, conflicts))) = found else { return };
    if is_together(review, earlier, later, origins) && is_together(review, later, earlier, origins)
        || is_noticed(review, later.point, used, run)
    {
        return;
    }
    review.claim(later.point, later.access.regions[0].object);
    review.report(Check::SplitSnapshot, review.place(later.point), |review, finding| {
        let [first, second] = pair.map(|origin| review.name(&origin.access.regions[0]));
        finding.message = format!(
            "'{first}' and '{second}' make one value, but {} can change both between the two reads",
            review.handler_name(run)
        );
        finding.note(review.place(earlier.point), format!("'{first}' is read here"));
        if conflicts.iter().any(Option::is_none) {
            let advice = "the counter wraps when that handler is due, so with the handler off its \
                          overflow flag has to be tested too";
            finding.note(review.place(later.point), advice);
        }
        finding.variable = Some(second);
        review.involve(finding, earlier.point, false);
        conflicts.iter().flatten().for_each(|conflict| review.explain_handler(finding, conflict));
        review.involve(finding, later.point, false);
        review.explain_calls(finding, later.point);
        review.explain_enabling(finding, gap);
    });
}
