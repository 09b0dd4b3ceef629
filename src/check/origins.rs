//! Which shared reads a value comes from, through registers, arguments and results.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::registers::Definition;
use super::review::{Point, Review};
use super::walk::{Direction, Then};
use crate::analysis::facts::{Access, Site};
use crate::ir::{Action, ExprId, RegId};

/// The most definitions that one search looks at.
const MOST_DEFINITIONS: usize = 400;
/// A value is followed through memory if its store is at most this many instructions back.
const FURTHEST_STORE: usize = 300;

/// How far a value is followed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// Through local variables. An address does not count.
    Operands,
    /// Also through global variables, and from a table's entry to its index.
    Everything,
}

#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub point: Point,
    pub access: &'a Access,
    route: Route,
}

/// The calls through which a search has gone out to callers, innermost first.
type Route = [Option<Point>; 6];

impl Origin<'_> {
    /// Whether one same chain of calls can bring both values.
    pub fn goes_with(&self, other: &Self) -> bool {
        self.route
            .iter()
            .zip(other.route)
            .all(|(ours, theirs)| ours.zip(theirs).is_none_or(|(a, b)| a == b))
    }
}

impl<'a> Origin<'a> {
    pub fn new(point: Point, access: &'a Access) -> Self {
        Self { point, access, route: Route::default() }
    }
}

/// An expression to trace, and the calls that the search has gone into and out of.
type Task = (Point, ExprId, SmallVec<[Point; 2]>, Route);

impl<'a> Review<'a> {
    /// The shared reads whose values flow into `expr` at `point`, once for each route.
    pub fn origins(&self, point: Point, expr: ExprId, reach: Reach) -> Vec<Origin<'a>> {
        self.search(vec![(point, expr, SmallVec::new(), Route::default())], Vec::new(), reach)
    }

    /// The shared reads whose values the load or copy at `point` takes from memory.
    pub fn origins_in_memory(&self, point: Point, reach: Reach) -> Vec<Origin<'a>> {
        let (mut work, mut origins) = (Vec::new(), Vec::new());
        self.follow_read((point, Route::default()), reach, &mut work, &mut origins);
        self.search(work, origins, reach)
    }

    fn follow_read(
        &self,
        (point, route): (Point, Route),
        reach: Reach,
        work: &mut Vec<Task>,
        origins: &mut Vec<Origin<'a>>,
    ) {
        let mut reads = vec![point];
        let mut next = 0;
        while let Some(&point) = reads.get(next) {
            next += 1;
            let mut shared = self
                .accesses_at(point)
                .filter(|access| !access.is_write && access.rivals != 0)
                .peekable();
            if shared.peek().is_some() {
                if origins.iter().all(|origin| (origin.point, origin.route) != (point, route)) {
                    origins.extend(shared.map(|access| Origin { point, access, route }));
                }
                continue;
            }
            let address = self
                .facts
                .instruction(point.site)
                .action
                .place_read()
                .filter(|_| reach == Reach::Everything);
            work.extend(address.map(|place| (point, place.address, SmallVec::new(), route)));
            for store in self.stores_before(point, reach) {
                match self.facts.instruction(store.site).action {
                    Action::Store { value, .. } => {
                        work.push((store, value, SmallVec::new(), route))
                    }
                    Action::Copy { .. } if !reads.contains(&store) => reads.push(store),
                    _ => {}
                }
            }
        }
    }

    /// The writes that a read of unshared memory may get its value from.
    fn stores_before(&self, read: Point, reach: Reach) -> Vec<Point> {
        let cells = &self.facts.survey.cells;
        let mut wanted = self.facts.effect(read.site).reads.clone();
        wanted.intersect_with(&self.carriers.cells);
        if reach == Reach::Operands {
            wanted.intersect_with(&cells.private);
        }
        let (mut stores, mut steps) = (Vec::new(), 0);
        if !wanted.is_clear() {
            self.graph.walk(read, Direction::Backwards, &mut |at, action, _| {
                steps += 1;
                let written = action
                    .place_written()
                    .map(|_| self.facts.effect(at.site))
                    .filter(|effect| !effect.writes.is_disjoint(&wanted));
                stores.extend(written.as_ref().map(|_| at));
                match written {
                    _ if steps > FURTHEST_STORE => Then::Stop,
                    Some(written) if wanted.is_subset(&written.writes) => Then::Turn,
                    _ => Then::Go,
                }
            });
        }
        stores
    }

    fn search(
        &self,
        mut work: Vec<Task>,
        mut origins: Vec<Origin<'a>>,
        reach: Reach,
    ) -> Vec<Origin<'a>> {
        let mut seen = FxHashSet::default();
        while let Some((point, expr, calls, route)) =
            work.pop().filter(|_| seen.len() < MOST_DEFINITIONS)
        {
            let mut registers = SmallVec::<[RegId; 4]>::new();
            self.body(point).for_each_register(expr, &mut |register| registers.push(register));
            registers.retain(|register| {
                self.carriers.registers[self.facts.function(point.site)].contains(register)
                    && seen.insert((point, *register, calls.last().copied(), route))
            });
            for definition in
                registers.into_iter().flat_map(|register| self.definitions(point, register))
            {
                match definition {
                    Definition::Parameter(index) => {
                        let mut outer = calls.clone();
                        let callers = outer.pop().map_or_else(
                            || self.graph.callers(point.visit).to_vec(),
                            |call| vec![call],
                        );
                        work.extend(callers.into_iter().filter_map(|call| {
                            let mut route = route;
                            if let Some(free) =
                                route.iter_mut().find(|step| step.is_none() && calls.is_empty())
                            {
                                *free = Some(call);
                            }
                            Some((call, self.argument(call, index)?, outer.clone(), route))
                        }));
                    }
                    Definition::Instruction(at) => match self.facts.instruction(at.site).action {
                        Action::Assign { value, .. } => {
                            work.push((at, value, calls.clone(), route))
                        }
                        Action::Call { .. } => {
                            let inner: SmallVec<_> = calls.iter().copied().chain([at]).collect();
                            work.extend(
                                self.returned(at)
                                    .map(|(point, value)| (point, value, inner.clone(), route)),
                            );
                        }
                        _ => self.follow_read((at, route), reach, &mut work, &mut origins),
                    },
                }
            }
        }
        origins
    }

    /// What the callees of a call return, and where.
    fn returned(&self, call: Point) -> impl Iterator<Item = (Point, ExprId)> {
        self.graph.callees(call).flat_map(move |visit| {
            let activation = self.facts.visits[visit].activation;
            self.facts.activations[activation]
                .traces()
                .filter(|(_, trace)| trace.returns)
                .filter_map(move |(block, _)| {
                    let end = self
                        .end_of(Point { visit, site: Site { activation, block, index: 0 } }, block);
                    Some((end, self.body(end).blocks[block].exit.operand()?))
                })
        })
    }
}
