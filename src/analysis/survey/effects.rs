//! The cells that each function may read and write, itself or through calls.

use smallvec::SmallVec;

use super::calls::CallGraph;
use super::cells::{Cells, Content, OnWrite};
use super::points_to::PointsTo;
use crate::analysis::prepare::{Handler, Unit};
use crate::analysis::region::access_bytes;
use crate::analysis::update;
use crate::domain::{Var, VarSet};
use crate::ir::{Action, BlockId, Body, FunctionId, Place, Storage, Table};
use crate::target::Priority;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Effect {
    pub reads: VarSet,
    pub writes: VarSet,
}

impl Effect {
    pub fn add(&mut self, other: &Effect) {
        self.reads.union_with(&other.reads);
        self.writes.union_with(&other.writes);
    }

    pub fn remove(&mut self, cell: Var) {
        for set in [&mut self.reads, &mut self.writes]
            .into_iter()
            .filter(|set| set.contains(cell.0 as usize))
        {
            set.remove(cell.0 as usize);
        }
    }

    pub fn covers(&self, other: &Effect) -> bool {
        other.reads.is_subset(&self.reads) && other.writes.is_subset(&self.writes)
    }

    /// Whether this conflicts with a read, or a write, of one of `cells`.
    pub fn minds(&self, cells: &[Var], is_write: bool) -> bool {
        let mut cells = cells.iter().map(|cell| cell.0 as usize);
        cells.any(|cell| self.writes.contains(cell) || is_write && self.reads.contains(cell))
    }

    /// Whether this writes a cell that `other` accesses.
    pub fn disturbs(&self, other: &Effect) -> bool {
        !self.writes.is_disjoint(&other.reads) || !self.writes.is_disjoint(&other.writes)
    }
}

pub struct Effects {
    /// Of each function's own instructions.
    pub direct: Table<FunctionId, Effect>,
    /// Of a whole call, without the locals that end with it.
    pub total: Table<FunctionId, Effect>,
    pub read_anywhere: VarSet,
    pub written_anywhere: VarSet,
    /// The variables that code of another file is presumed to change.
    pub exposed: VarSet,
    /// The variables that a construct without a model may change.
    pub statics: VarSet,
    /// The enable bits that a handler may change.
    pub contested: VarSet,
}

pub fn insert(set: &mut VarSet, cells: impl IntoIterator<Item = Var>) {
    cells.into_iter().for_each(|cell| set.grow_and_insert(cell.0 as usize));
}

impl Effects {
    pub fn new(
        unit: &Unit,
        points_to: &PointsTo,
        cells: &Cells,
        calls: &CallGraph,
        is_index: &dyn Fn(Var) -> bool,
    ) -> Self {
        let none = unit.program.functions.map(|_| Effect::default());
        let (read_anywhere, written_anywhere, exposed, statics, contested) = Default::default();
        let mut this = Self {
            direct: none.clone(),
            total: none,
            read_anywhere,
            written_anywhere,
            exposed,
            statics,
            contested,
        };
        let scope = |function| Scope { unit, points_to, cells, function };
        for &function in
            points_to.reachable.iter().filter(|&&function| calls.runs_in_handler(function))
        {
            for position in positions(unit.body(function)) {
                insert(&mut this.contested, scope(function).enable_bits_changed(position));
            }
        }
        for &function in &points_to.reachable {
            let mut effect = Effect::default();
            positions(unit.body(function))
                .for_each(|position| this.add_accesses(&mut effect, scope(function), position));
            this.written_anywhere.union_with(&effect.writes);
            this.direct[function] = effect;
        }
        this.find_exposed(unit, points_to, cells, is_index);
        for &function in &points_to.reachable {
            let mut effect = std::mem::take(&mut this.direct[function]);
            unit.body(function)
                .actions()
                .for_each(|action| this.add_clobbers(&mut effect, scope(function), action));
            this.read_anywhere.union_with(&effect.reads);
            this.written_anywhere.union_with(&effect.writes);
            this.direct[function] = effect;
        }
        let vectors = unit.handlers.values().map(|handler| &handler.vector);
        insert(&mut this.read_anywhere, vectors.flat_map(|vector| cells.conditions_of(vector)));
        calls.bottom_up(|function| {
            let mut total = this.direct[function].clone();
            calls.callees[function].iter().for_each(|&callee| total.add(&this.total[callee]));
            cells.locals[function]
                .iter()
                .flat_map(|&local| cells.of(local))
                .for_each(|cell| total.remove(cell));
            let grew = !this.total[function].covers(&total);
            this.total[function] = total;
            grew
        });
        this
    }

    /// Whether another handler may run inside this one.
    pub fn may_nest(&self, cells: &Cells, handler: &Handler) -> bool {
        handler.vector.priority != Priority::Flat
            || self.total[handler.function].writes.contains(cells.flag_cell.0 as usize)
    }

    /// What one instruction may do, calls included.
    pub fn of(&self, scope: Scope, position: Position) -> Effect {
        let mut effect = Effect::default();
        self.add_accesses(&mut effect, scope, position);
        self.add_clobbers(&mut effect, scope, scope.action(position));
        if let Action::Call { callee, .. } = *scope.action(position) {
            scope
                .points_to
                .callees(scope.unit, scope.function, callee)
                .into_iter()
                .for_each(|callee| effect.add(&self.total[callee]));
        }
        effect
    }

    fn add_accesses(&self, effect: &mut Effect, scope: Scope, position: Position) {
        let (action, cells) = (scope.action(position), scope.cells);
        let bits_of = |reached: &[Var]| {
            reached
                .iter()
                .flat_map(|&cell| cells.enable_bits_of(cell))
                .map(|(bit, _)| bit)
                .collect::<Vec<_>>()
        };
        if let Some(place) = action.place_read() {
            let reached = scope.reached(action, place);
            insert(&mut effect.reads, bits_of(&reached).into_iter().chain(reached.iter().copied()));
            scope.add_side_effects(effect, &reached, false);
        }
        if let Some(place) = action.place_written() {
            let reached = scope.reached(action, place);
            let is_writable =
                |cell: &Var| !scope.unit.program.objects[cells[*cell].region.object].constant;
            insert(&mut effect.writes, reached.iter().copied().filter(is_writable));
            scope.add_side_effects(effect, &reached, true);
            insert(
                &mut effect.writes,
                bits_of(&reached).into_iter().filter(|bit| self.contested.contains(bit.0 as usize)),
            );
            insert(&mut effect.writes, scope.enable_bits_changed(position));
        }
        if !cells.selectors().is_empty() {
            let places = action.place_read().into_iter().chain(action.place_written());
            let reached = places.flat_map(|place| scope.reached(action, place));
            insert(
                &mut effect.reads,
                reached.filter_map(|it| cells.selector_of(&cells[it].region)),
            );
        }
        match action {
            Action::Declare(object) => insert(&mut effect.writes, cells.of(*object)),
            Action::BeginAtomic | Action::EndAtomic => insert(&mut effect.reads, [cells.flag_cell]),
            _ => {}
        }
    }

    fn add_clobbers(
        &self,
        effect: &mut Effect,
        Scope { unit, points_to, cells, function }: Scope,
        action: &Action,
    ) {
        effect.writes.union_with(match action {
            Action::External => &self.exposed,
            Action::Unmodelled(_) => &self.statics,
            Action::Call { callee, .. } if points_to.is_wild(unit, function, *callee) => {
                &self.statics
            }
            _ => return,
        });
        insert(&mut effect.writes, cells.enables.iter().copied());
        // Other files turn interrupts on only while they have been off since reset.
        insert(
            if *action == Action::External { &mut effect.reads } else { &mut effect.writes },
            [cells.flag_cell],
        );
    }

    /// Other files change what they define, what they were given the address of, and what is
    /// exported. They are presumed to leave alone an exported array index that this file maintains.
    fn find_exposed(
        &mut self,
        unit: &Unit,
        points_to: &PointsTo,
        cells: &Cells,
        is_index: &dyn Fn(Var) -> bool,
    ) {
        for set in [&mut self.statics, &mut self.exposed] {
            insert(set, cells.selectors().iter().map(|&(cell, _)| cell));
        }
        let published = points_to.published(&unit.program);
        // Any code can name a register that is plain storage.
        let storage = || {
            cells
                .of(unit.io)
                .filter(|&cell| cells[cell].content == Content::Tracked && !cells[cell].is_enable)
        };
        insert(&mut self.statics, storage());
        insert(&mut self.exposed, storage().filter(|cell| !cells.unmapped.contains(cell)));
        for (id, object) in
            unit.program.objects.iter().filter(|(id, object)| *id != unit.io && !object.constant)
        {
            if published[id] {
                insert(&mut self.statics, cells.of(id));
            }
            let is_ours = |cell: &Var| {
                unit.program.foreign.is_none()
                    && is_index(*cell)
                    && self.written_anywhere.contains(cell.0 as usize)
            };
            if object.storage == Storage::Extern || points_to.contents(unit.elsewhere).has(id) {
                insert(&mut self.exposed, cells.of(id));
            } else if unit.nameable[id] {
                insert(&mut self.exposed, cells.of(id).filter(|cell| !is_ours(cell)));
            }
        }
    }
}

/// A block, and an instruction's index in it.
pub type Position = (BlockId, usize);

pub fn positions(body: &Body) -> impl Iterator<Item = Position> {
    body.blocks
        .iter()
        .flat_map(|(id, block)| (0..block.instructions.len()).map(move |index| (id, index)))
}

/// A function, with what it takes to resolve its accesses.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub unit: &'a Unit,
    pub points_to: &'a PointsTo,
    pub cells: &'a Cells,
    pub function: FunctionId,
}

impl<'a> Scope<'a> {
    fn action(self, (block, index): Position) -> &'a Action {
        &self.unit.body(self.function).blocks[block].instructions[index].action
    }

    pub fn reached(self, action: &Action, place: &Place) -> SmallVec<[Var; 4]> {
        let bytes = access_bytes(self.unit.body(self.function), action);
        let mut reached =
            self.cells.reached(self.unit, self.points_to, self.function, place.address, bytes);
        // An address that has been through a number may be any register's, but those are read as volatile.
        let is_register = |cell: &Var| self.cells[*cell].region.object == self.unit.io;
        if !place.volatile
            && action.place_written() != Some(place)
            && !reached.iter().all(is_register)
        {
            reached.retain(|cell| !is_register(cell));
        }
        reached
    }

    fn add_side_effects(self, effect: &mut Effect, reached: &[Var], is_write: bool) {
        let sides = |&cell: &Var| self.cells.side_effects(&self.cells[cell].region, is_write);
        for side in reached.iter().flat_map(sides) {
            let set = if side.is_write { &mut effect.writes } else { &mut effect.reads };
            insert(set, self.cells.under(&side.region));
        }
    }

    /// The enable bits that an instruction may write, other than by putting back what it has read.
    pub fn enable_bits_changed(self, position: Position) -> Vec<Var> {
        let (body, action) = (self.unit.body(self.function), self.action(position));
        let Some(place) = action.place_written() else { return Vec::new() };
        let bits_of = |cell| self.cells.enable_bits_of(cell).map(move |bit| (cell, bit));
        let mut bits: Vec<_> = self.reached(action, place).into_iter().flat_map(bits_of).collect();
        if let (false, Action::Store { value, .. }) = (bits.is_empty(), action) {
            let known = |expr| update::constant_bits(body, expr);
            let instructions = &body.blocks[position.0].instructions;
            let kept = update::of_store(body, instructions, position.1, &known).kept;
            let bytes = access_bytes(body, action);
            let regions = self.points_to.regions(self.function, body, place.address, bytes);
            let is_big_endian = self.unit.program.platform.big_endian;
            bits.retain(|&(cell, (_, enable))| {
                let same = if enable.on_write == OnWrite::Stores { kept } else { known(*value).0 };
                regions.iter().filter(|region| region.object == self.unit.io).any(|region| {
                    let shift = self.cells.shift_in(region, cell, is_big_endian);
                    shift.is_none_or(|shift| same >> shift & u64::from(enable.mask) == 0)
                })
            });
        }
        bits.into_iter().map(|(_, (bit, _))| bit).collect()
    }
}
