//! Finds, for each shared access, the accesses of the same bytes that can come next in its context,
//! and the handlers that can run on the way: into calls, and out to callers.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::routes::{Leg, Legs, Onward, Routes, RunSet};
use super::state::Engine;
use crate::analysis::facts::{
    Access, ActivationId, EventKind, Gap, Links, Point, Site, Visit, VisitId,
};
use crate::analysis::region::Region;
use crate::ir::{BlockId, FunctionId, Table};

/// The bytes of an access that are followed, and for a bit-field its bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Subject {
    region: Region,
    bits: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Start {
    Entry(ActivationId),
    Return(VisitId),
}

/// An access that can come next.
#[derive(Clone)]
struct Next {
    /// Its site, then the calls that lead to it.
    path: Vec<Site>,
    /// The visit of the last of these, unless that is where the search began.
    visit: Option<VisitId>,
    access: Rc<Access>,
    runs: RunSet,
}

/// An instruction, whether it writes, and the range and size of what it accesses.
type Key = (FunctionId, BlockId, u32, bool, [i64; 4]);

/// What lies ahead of a place.
#[derive(Clone, Default)]
struct Ahead {
    nexts: BTreeMap<Key, Next>,
    /// The runs on the paths that return without such an access, if there are any.
    through: Option<RunSet>,
}

impl Ahead {
    fn add(&mut self, key: Key, next: impl FnOnce() -> Next, runs: [&RunSet; 2]) {
        let own = self.nexts.entry(key).or_insert_with(next);
        runs.into_iter().for_each(|runs| own.runs.union_with(runs));
    }

    /// It only grows, so this tells whether it has changed.
    fn size(&self) -> usize {
        let sets = self.nexts.values().map(|next| &next.runs).chain(&self.through);
        sets.map(|runs| 1 + runs.count_ones(..)).sum()
    }
}

struct Search<'s, 'e, 'a> {
    routes: Routes<'e, 'a>,
    visits: &'s Table<VisitId, Visit>,
    links: &'s Links,
    /// Each with the round that computed it, and whether that is still under way.
    known: FxHashMap<(Start, Subject), (Rc<Ahead>, u32, bool)>,
    round: u32,
    met_recursion: bool,
    has_grown: bool,
}

pub fn find(engine: &mut Engine, visits: &Table<VisitId, Visit>) -> Vec<Gap> {
    engine.is_thorough = true;
    let links = Links::new(&engine.activations, visits);
    let mut points = Vec::new();
    for (visit, &Visit { activation, .. }) in visits.iter() {
        let own = &engine.activations[activation];
        let is_shared = |(_, kind): &(Site, &EventKind)| {
            matches!(kind, EventKind::Access(access) if access.rivals != 0)
                && !engine.unit.is_stand_in(own.function)
        };
        points.extend(
            own.events(activation).filter(is_shared).map(|(site, _)| Point { visit, site }),
        );
    }
    points.dedup();
    let (routes, known) = (Routes::new(engine), FxHashMap::default());
    let mut search = Search {
        routes,
        visits,
        links: &links,
        known,
        round: 0,
        met_recursion: false,
        has_grown: false,
    };
    loop {
        let gaps = points.iter().flat_map(|&point| search.gaps_after(point)).collect();
        if !(search.met_recursion && std::mem::take(&mut search.has_grown)) {
            return gaps;
        }
        search.round += 1;
    }
}

impl Search<'_, '_, '_> {
    fn function(&self, activation: ActivationId) -> FunctionId {
        self.routes.engine.activations[activation].function
    }

    fn gaps_after(&mut self, start: Point) -> Vec<Gap> {
        let Site { activation, block, index } = start.site;
        let mut gaps = Vec::new();
        if self.routes.is_part_of_store(self.function(activation), block, index) {
            return gaps;
        }
        for onward in self.routes.onward(start.site).iter() {
            for earlier in &onward.accesses {
                for region in self.pieces(earlier) {
                    let nexts = self.nexts(start, onward, Subject { region, bits: earlier.bits });
                    let activations = &self.routes.engine.activations;
                    gaps.extend(nexts.into_iter().filter_map(|next| {
                        let runs = next.runs.ones().map(|index| self.routes.runs[index]);
                        let runs: Vec<_> = runs
                            .filter(|run| {
                                !activations.touches_of(run.activation, region.object).is_empty()
                            })
                            .collect();
                        (!runs.is_empty()).then(|| Gap {
                            start,
                            earlier: earlier.clone(),
                            region,
                            end: next.path,
                            visit: next.visit.unwrap_or(start.visit),
                            later: next.access,
                            runs,
                        })
                    }));
                }
            }
        }
        gaps
    }

    /// No access covers a subject that may be one of many elements. So each next access of a known
    /// element is confirmed by a search for that element alone.
    fn nexts(&mut self, start: Point, onward: &Onward, subject: Subject) -> Vec<Next> {
        let mut searches: FxHashMap<Region, Ahead> = FxHashMap::default();
        let mut all = Ahead::default();
        self.follow(start, onward, subject, &mut all);
        let confirm = |(key, next): (Key, Next)| match next.access.regions[..] {
            [region]
                if region.offsets.single().is_some()
                    && subject.region.offsets.single().is_none() =>
            {
                let alone = searches.entry(region).or_insert_with(|| {
                    let mut alone = Ahead::default();
                    self.follow(start, onward, Subject { region, bits: u64::MAX }, &mut alone);
                    alone
                });
                alone.nexts.remove(&key)
            }
            _ => Some(next),
        };
        all.nexts.into_iter().filter_map(confirm).collect()
    }

    /// The parts of what an access reaches, each of which has its own next access.
    fn pieces(&self, access: &Access) -> Vec<Region> {
        let (cells, io) = (&self.routes.engine.survey.cells, self.routes.engine.unit.io);
        let split = |region: &Region| {
            let under = cells.under(region);
            let parts = under.iter().map(|&cell| cells[cell].region);
            match region.offsets.single() {
                Some(_) if parts.clone().all(|part| part.offsets.single().is_some()) => {
                    parts.filter_map(|part| part.common(region)).collect()
                }
                _ => vec![*region],
            }
        };
        let is_placed = |region: &&Region| region.object != io || region.offsets.single().is_some();
        access.regions.iter().filter(is_placed).flat_map(split).collect()
    }

    /// Adds what comes next after `point`, in its call and then in its callers.
    fn follow(&mut self, point: Point, onward: &Onward, subject: Subject, into: &mut Ahead) {
        let first = (point.site.block, &onward.tail);
        let own = self.scan(point.site.activation, first, &onward.legs, subject);
        let none = RunSet::new();
        for (key, next) in &own.nexts {
            into.add(
                *key,
                || Next { visit: Some(point.visit), ..next.clone() },
                [&next.runs, &none],
            );
        }
        if let Some(runs) = &own.through {
            for (key, next) in &self.ahead(Start::Return(point.visit), subject).nexts {
                into.add(*key, || next.clone(), [&next.runs, runs]);
            }
        }
    }

    /// A recursion gets the answer of the round before.
    fn ahead(&mut self, start: Start, subject: Subject) -> Rc<Ahead> {
        let entry = self.known.entry((start, subject)).or_insert((Rc::default(), u32::MAX, false));
        let (old, round, is_open) = entry.clone();
        if round == self.round {
            self.met_recursion |= is_open;
            return old;
        }
        (entry.1, entry.2) = (self.round, true);
        let mut new = Ahead::default();
        match start {
            Start::Entry(activation) => {
                let legs = self.routes.whole(activation);
                if let Some(Some(leg)) = legs.get(BlockId(0)) {
                    new = self.scan(activation, (BlockId(0), leg), &legs, subject);
                }
            }
            Start::Return(visit) => {
                for &call in self.links.callers(visit) {
                    // What other files call one after the other need not belong together.
                    let caller = self.function(self.visits[call.visit].activation);
                    if !self.routes.engine.unit.is_stand_in(caller) {
                        for onward in self.routes.onward(call.site).iter() {
                            self.follow(call, onward, subject, &mut new);
                        }
                    }
                }
            }
        }
        self.has_grown |= new.size() > old.size();
        let new = Rc::new(new);
        self.known.insert((start, subject), (new.clone(), self.round, false));
        new
    }

    /// Follows the paths from the start of `first` to the end of its call.
    fn scan(
        &mut self,
        activation: ActivationId,
        first: (BlockId, &Leg),
        legs: &Legs,
        subject: Subject,
    ) -> Ahead {
        let mut ahead = Ahead::default();
        let mut arrived: FxHashMap<BlockId, RunSet> = FxHashMap::default();
        let mut work = BTreeMap::new();
        let mut current = Some((first, RunSet::new()));
        while let Some(((block, leg), runs)) = current {
            if let Some(runs) = self.pass((activation, block), leg, runs, subject, &mut ahead) {
                if leg.returns {
                    ahead.through.get_or_insert_default().union_with(&runs);
                }
                for &next in &leg.successors {
                    if arrived.get(&next).is_none_or(|known| !runs.is_subset(known)) {
                        arrived.entry(next).or_default().union_with(&runs);
                        work.extend(legs[next].as_ref().map(|leg| (next, leg)));
                    }
                }
            }
            current = work.pop_first().map(|next| (next, arrived[&next.0].clone()));
        }
        ahead
    }

    /// The runs by the end of a leg, unless every path through it has met the subject.
    fn pass(
        &mut self,
        (activation, block): (ActivationId, BlockId),
        leg: &Leg,
        mut runs: RunSet,
        subject: Subject,
        ahead: &mut Ahead,
    ) -> Option<RunSet> {
        let function = self.function(activation);
        let is_real = !self.routes.engine.unit.is_stand_in(function);
        for stop in &leg.stops {
            let site = Site { activation, block, index: stop.index };
            for (access, before) in stop.accesses.iter().filter(|_| is_real) {
                for region in access.regions.iter().filter(|it| subject.is_met_by(it, access)) {
                    let Region { offsets, bytes, .. } = *region;
                    let extent = [offsets.first, offsets.last, offsets.stride, bytes];
                    let next = || Next {
                        path: vec![site],
                        visit: None,
                        access: access.clone(),
                        runs: RunSet::new(),
                    };
                    ahead.add(
                        (function, block, stop.index, access.is_write, extent),
                        next,
                        [&runs, before],
                    );
                }
            }
            let is_ended_by = |is_write: bool| {
                let accesses = stop.accesses.iter().map(|(access, _)| access);
                let mut accesses = accesses.filter(|access| access.is_write == is_write).peekable();
                accesses.peek().is_some() && accesses.all(|access| subject.is_covered_by(access))
            };
            if !stop.may_miss && (is_ended_by(false) || is_ended_by(true)) {
                return None;
            }
            let mut through = stop.callees.is_empty().then(RunSet::new);
            for &callee in &stop.callees {
                let inner = self.ahead(Start::Entry(callee), subject);
                for (key, next) in &inner.nexts {
                    let path = || next.path.iter().copied().chain([site]).collect();
                    ahead.add(*key, || Next { path: path(), ..next.clone() }, [&next.runs, &runs]);
                }
                if let Some(inner) = &inner.through {
                    through.get_or_insert_default().union_with(inner);
                }
            }
            runs.union_with(&through?);
            runs.union_with(&stop.runs);
        }
        Some(runs)
    }
}

impl Subject {
    /// Bits can be compared only within one same scalar.
    fn bits_of(&self, region: &Region, access: &Access) -> u64 {
        if *region == self.region { access.bits } else { u64::MAX }
    }

    fn is_met_by(&self, region: &Region, access: &Access) -> bool {
        self.region.overlap(region).is_some() && self.bits_of(region, access) & self.bits != 0
    }

    fn is_covered_by(&self, access: &Access) -> bool {
        let [region] = &access.regions[..] else { return false };
        let bits = if *region == self.region { self.bits } else { u64::MAX };
        access.size.is_some() && region.covers(&self.region) && bits & !access.bits == 0
    }
}
