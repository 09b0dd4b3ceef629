//! Which handlers are tied to each other and to each function (paper, §4.2).
//!
//! Two handlers are tied when one writes a tracked cell that the other accesses, its enable bit
//! included. Clusters of tied handlers commute with each other, and with every step that touches
//! none of their cells, so each runs to its fixed point alone.

use super::calls::CallGraph;
use super::cells::Cells;
use super::effects::{Effect, Effects, insert};
use super::fences::has_unfenced_change;
use super::points_to::PointsTo;
use crate::analysis::prepare::{HandlerId, Unit};
use crate::analysis::region::access_bytes;
use crate::domain::{Var, VarSet};
use crate::ir::{Action, FunctionId, Id, Table};

/// One bit for each cluster.
pub type ClusterSet = u128;

pub fn members(set: ClusterSet) -> impl Iterator<Item = usize> {
    let rest = |set: &ClusterSet| Some(set & (set - 1)).filter(|&rest| rest != 0);
    std::iter::successors(Some(set).filter(|&set| set != 0), rest)
        .map(|set| set.trailing_zeros() as usize)
}

/// The part of the state that a call passes on (paper, §4.1).
#[derive(Clone, Default)]
pub struct Footprint {
    pub cells: VarSet,
    pub writes: VarSet,
    /// The clusters that can run inside.
    pub clusters: ClusterSet,
}

impl Footprint {
    fn of(effect: &Effect) -> Self {
        let mut cells = effect.reads.clone();
        cells.union_with(&effect.writes);
        Self { cells, writes: effect.writes.clone(), clusters: 0 }
    }

    fn add(&mut self, other: &Footprint) {
        self.cells.union_with(&other.cells);
        self.writes.union_with(&other.writes);
        self.clusters |= other.clusters;
    }
}

#[derive(Default)]
pub struct Cluster {
    pub handlers: Vec<HandlerId>,
    pub footprint: Footprint,
}

/// How a function is called.
#[derive(Clone, Default)]
pub struct Calling {
    /// When no handler can run during the call.
    pub alone: Footprint,
    pub interruptible: Footprint,
    /// It reads or writes the interrupt flag.
    pub uses_flag: bool,
    /// It touches something that a handler does.
    pub is_tied: bool,
}

pub struct Clusters {
    pub clusters: Vec<Cluster>,
    pub all: ClusterSet,
    /// The clusters that share a cell with a non-volatile access. They matter wherever the
    /// interrupt flag changes without a barrier, since the access can move there.
    pub loose: ClusterSet,
    pub calling: Table<FunctionId, Calling>,
    readers: Vec<ClusterSet>,
    writers: Vec<ClusterSet>,
}

impl Clusters {
    pub fn new(
        unit: &Unit,
        cells: &Cells,
        effects: &Effects,
        calls: &CallGraph,
        points_to: &PointsTo,
    ) -> Self {
        let shared: Table<HandlerId, Effect> = unit.handlers.map(|handler| {
            let mut effect = effects.total[handler.function].clone();
            insert(&mut effect.reads, cells.conditions_of(&handler.vector));
            insert(&mut effect.writes, cells.counter_of(&handler.vector));
            let mut own = cells.private.clone();
            insert(&mut own, [cells.flag_cell]);
            effect.reads.difference_with(&own);
            effect.writes.difference_with(&own);
            effect
        });
        let mut this = Self {
            clusters: Vec::new(),
            all: 0,
            loose: 0,
            calling: unit.program.functions.map(|_| Calling::default()),
            readers: vec![0; cells.len()],
            writers: vec![0; cells.len()],
        };
        this.group(cells, &shared);
        this.find_loose(unit, cells, points_to);
        this.find_footprints(unit, cells, effects, calls);
        this
    }

    /// The clusters that conflict with a read, or with a write, of a cell.
    pub fn rivals(&self, cell: Var, is_write: bool) -> ClusterSet {
        let index = cell.0 as usize;
        self.writers[index] | if is_write { self.readers[index] } else { 0 }
    }

    pub fn rivals_of(&self, effect: &Effect) -> ClusterSet {
        let reads = effect.reads.ones().map(|cell| self.rivals(Var(cell as u32), false));
        reads
            .chain(effect.writes.ones().map(|cell| self.rivals(Var(cell as u32), true)))
            .fold(0, |all, set| all | set)
    }

    fn group(&mut self, cells: &Cells, shared: &Table<HandlerId, Effect>) {
        let mut tracked = VarSet::new();
        insert(&mut tracked, cells.tracked());
        let values = shared.map(|effect| Effect {
            reads: effect.reads.clone(),
            writes: &effect.writes & &tracked,
        });
        let mut unplaced: Vec<HandlerId> = shared.ids().rev().collect();
        while let Some(first) = unplaced.pop() {
            let mut handlers = vec![first];
            let mut next = 0;
            while let Some(&member) = handlers.get(next) {
                let is_tied = |other: &mut HandlerId| {
                    values[member].disturbs(&values[*other])
                        || values[*other].disturbs(&values[member])
                };
                handlers.extend(unplaced.extract_if(.., is_tied));
                next += 1;
            }
            // Past the size of a set, the last cluster takes all the rest.
            if self.clusters.len() < ClusterSet::BITS as usize {
                self.clusters.push(Cluster::default());
            }
            let index = self.clusters.len() - 1;
            let cluster = &mut self.clusters[index];
            for &handler in &handlers {
                cluster
                    .footprint
                    .add(&Footprint { clusters: 1 << index, ..Footprint::of(&shared[handler]) });
                shared[handler].reads.ones().for_each(|cell| self.readers[cell] |= 1 << index);
                shared[handler].writes.ones().for_each(|cell| self.writers[cell] |= 1 << index);
            }
            cluster.handlers.extend(handlers);
            cluster.handlers.sort_unstable_by_key(|handler| handler.index());
            self.all |= 1 << index;
        }
    }

    fn find_loose(&mut self, unit: &Unit, cells: &Cells, points_to: &PointsTo) {
        for &function in &points_to.reachable {
            let body = unit.body(function);
            for action in body.actions() {
                let places = [(action.place_read(), false), (action.place_written(), true)];
                for (place, is_write) in places.into_iter().filter_map(|(place, is_write)| {
                    Some((place.filter(|place| !place.volatile)?, is_write))
                }) {
                    for cell in cells.reached(
                        unit,
                        points_to,
                        function,
                        place.address,
                        access_bytes(body, action),
                    ) {
                        self.loose |= self.rivals(cell, is_write);
                    }
                }
            }
        }
    }

    fn find_footprints(
        &mut self,
        unit: &Unit,
        cells: &Cells,
        effects: &Effects,
        calls: &CallGraph,
    ) {
        let flag = cells.flag_cell.0 as usize;
        let mut tied: Table<FunctionId, ClusterSet> = unit.program.functions.map(|_| 0);
        calls.bottom_up(|function| {
            let direct = &effects.direct[function];
            // Any handler ends a sleep.
            let sleeps = unit.body(function).actions().any(|action| *action == Action::Sleep);
            let mut set = if sleeps { self.all } else { self.rivals_of(direct) };
            if (direct.writes.contains(flag) || direct.reads.contains(flag))
                && has_unfenced_change(unit, cells, unit.body(function))
            {
                set |= self.loose;
            }
            set |= calls.callees[function].iter().fold(0, |set, &callee| set | tied[callee]);
            std::mem::replace(&mut tied[function], set) != set
        });
        // A handler that can be interrupted brings along the clusters that can then run inside it.
        let nested = |cluster: &Cluster| {
            let handlers = cluster.handlers.iter().map(|&handler| &unit.handlers[handler]);
            handlers
                .filter(|handler| effects.may_nest(cells, handler))
                .fold(0, |set, handler| set | tied[handler.function])
        };
        let nested: Vec<ClusterSet> = self.clusters.iter().map(nested).collect();
        let own: Vec<Footprint> =
            self.clusters.iter().map(|cluster| cluster.footprint.clone()).collect();
        for Cluster { footprint, .. } in &mut self.clusters {
            while let Some(index) = members(
                members(footprint.clusters).fold(0, |set, index| set | nested[index])
                    & !footprint.clusters,
            )
            .next()
            {
                footprint.add(&own[index]);
            }
        }
        for (function, total) in effects.total.iter() {
            let alone = Footprint::of(total);
            let mut interruptible = alone.clone();
            members(tied[function])
                .for_each(|index| interruptible.add(&self.clusters[index].footprint));
            let uses_flag = total.reads.contains(flag) || total.writes.contains(flag);
            self.calling[function] =
                Calling { alone, interruptible, uses_flag, is_tied: tied[function] != 0 };
        }
    }
}
