//! The tests of a shared variable that decide whether control reaches a point.

use rustc_hash::{FxHashMap, FxHashSet};

use super::registers::Definition;
use super::review::{Point, Review};
use crate::analysis::facts::{Access, EventKind, Site};
use crate::analysis::region::Region;
use crate::domain::{Int, Lattice};
use crate::ir::BlockId;

/// One outcome of a test.
#[derive(Clone, Copy)]
pub struct Guard {
    /// The end of the block that tests.
    pub point: Point,
    /// What the variable is known to hold.
    holds: Int,
    /// One more value that it is known not to hold.
    excluded: Option<i128>,
}

impl Guard {
    /// The bits that the test has seen set.
    pub fn ones(&self) -> u64 {
        self.holds.ones()
    }

    pub fn allows_all(&self, values: &Int) -> bool {
        values.cast(self.holds.ty()).leq(&self.holds)
            && self.excluded.is_none_or(|excluded| !values.cast(self.holds.ty()).contains(excluded))
    }
}

#[derive(Default)]
pub struct Guards {
    pub nearest: Vec<Guard>,
    /// Some path has no such test, or has a store to the variable after it.
    pub has_gap: bool,
}

/// How many calls up a test may be.
const MOST_CALLERS: usize = 3;

impl Review<'_> {
    pub fn guards(&self, point: Point, region: &Region) -> Guards {
        let mut guards = Guards::default();
        self.find_guards(point, region, MOST_CALLERS, &mut guards);
        guards
    }

    fn find_guards(&self, point: Point, region: &Region, callers: usize, guards: &mut Guards) {
        let activation = point.site.activation;
        // For each test, the outcomes that lead here.
        let mut tests: FxHashMap<BlockId, Vec<(BlockId, Guard)>> = FxHashMap::default();
        let mut seen = FxHashSet::default();
        let mut work = vec![point.site];
        while let Some(site) = work.pop() {
            if (0..site.index).any(|index| self.stores_to(Site { index, ..site }, region)) {
                guards.has_gap = true;
                continue;
            }
            if site.block == BlockId(0) {
                let calls = if callers > 0 { self.graph.callers(point.visit) } else { &[] };
                guards.has_gap |= calls.is_empty();
                calls.iter().for_each(|&call| self.find_guards(call, region, callers - 1, guards));
            }
            for from in self.graph.predecessors(activation, site.block) {
                let end = self.end_of(point, from);
                let mut is_passed = true;
                if let Some(guard) =
                    self.outcome(end, site.block, region).filter(|_| !seen.contains(&from))
                {
                    let outcomes = tests.entry(from).or_default();
                    if outcomes.iter().all(|(to, _)| *to != site.block) {
                        outcomes.push((site.block, guard));
                    }
                    // A test that leads here either way guards nothing.
                    is_passed = self
                        .graph
                        .trace(activation, from)
                        .is_some_and(|trace| trace.successors.len() == outcomes.len());
                }
                if is_passed && seen.insert(from) {
                    tests.remove(&from);
                    work.push(end.site);
                }
            }
        }
        let mut found: Vec<_> = tests.into_values().flatten().map(|(_, guard)| guard).collect();
        found.sort_by_key(|guard| guard.point.site);
        guards.nearest.extend(found);
    }

    /// What the exit at `end` says of `region` when it goes to `target`, if it tests that at all.
    fn outcome(&self, end: Point, target: BlockId, region: &Region) -> Option<Guard> {
        let trace = self
            .graph
            .trace(end.site.activation, end.site.block)
            .filter(|trace| !trace.tested.is_empty())?;
        let (body, cells) = (self.body(end), &self.facts.survey.cells);
        let mut subjects: Vec<_> =
            cells.under(region).into_iter().filter(|&cell| cells[cell].region == *region).collect();
        body.for_each_register(body.blocks[end.site.block].exit.operand()?, &mut |register| {
            let is_copy = |definition: &Definition| {
                matches!(definition, Definition::Instruction(at) if self.accesses_at(*at).any(|access| access.regions[..] == [*region]))
            };
            if self.definitions(end, register).iter().all(is_copy) {
                subjects.push(self.facts.register(register));
            }
        });
        subjects.into_iter().find_map(|subject| {
            let value = |is_ours: bool| {
                let states = trace.tested.iter().filter(|(to, _)| (*to == target) == is_ours);
                states
                    .filter_map(|(_, state)| Some(state.get(subject)?.as_int()))
                    .reduce(|all, value| all.join(&value))
            };
            let (holds, otherwise) = (value(true)?, value(false)?);
            (holds != otherwise).then_some(Guard {
                point: end,
                holds,
                excluded: otherwise.as_constant().filter(|_| holds.as_constant().is_none()),
            })
        })
    }

    fn stores_to(&self, site: Site, region: &Region) -> bool {
        let matches = |access: &Access| {
            access.is_write && access.regions.iter().any(|other| region.overlap(other).is_some())
        };
        self.graph.events_at(site).iter().any(|event| match &event.kind {
            EventKind::Access(access) => matches(access),
            EventKind::Call(callee) => self
                .facts
                .touches_of(*callee, region.object)
                .iter()
                .any(|touch| matches(&touch.access)),
            _ => false,
        })
    }
}
