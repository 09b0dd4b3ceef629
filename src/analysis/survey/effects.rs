//! The call graph, and the cells that each function may read and write, itself or through calls.

use super::cells::{Cells, access_bytes};
use super::hints::HintTable;
use super::points_to::PointsTo;
use super::wto::{self, Element};
use crate::analysis::prepare::Unit;
use crate::domain::{Var, VarSet};
use crate::ir::{Action, FunctionId, Instruction, Storage, Table};

pub struct CallGraph {
    pub callees: Table<FunctionId, Vec<FunctionId>>,
    /// Callers come before their callees.
    order: Vec<Element<FunctionId>>,
    recursive: Table<FunctionId, bool>,
    contexts: Table<FunctionId, u32>,
}

impl CallGraph {
    pub fn new(unit: &Unit, points_to: &PointsTo) -> Self {
        let mut callees = unit.program.functions.map(|_| Vec::new());
        for &function in &points_to.reachable {
            for action in unit.body(function).actions() {
                if let Action::Call { callee, .. } = action {
                    callees[function].extend(points_to.callees(unit, function, *callee));
                }
            }
            callees[function].sort_unstable();
            callees[function].dedup();
        }
        let entries = || {
            [unit.root].into_iter().chain(unit.handlers.values().map(|handler| handler.function))
        };
        let order = wto::order(&callees, entries());
        let mut recursive = callees.map(|_| false);
        for element in order.iter().filter(|element| matches!(element, Element::Loop(..))) {
            element.for_each(&mut |function| recursive[function] = true);
        }
        let mut contexts = callees.map(|_| 0);
        for entry in entries() {
            for element in wto::order(&callees, [entry]) {
                element.for_each(&mut |function| contexts[function] += 1);
            }
        }
        Self { callees, order, recursive, contexts }
    }

    pub fn is_recursive(&self, function: FunctionId) -> bool {
        self.recursive[function]
    }

    pub fn runs_in_two_contexts(&self, function: FunctionId) -> bool {
        self.contexts[function] > 1
    }

    /// Applies `update` to callees before their callers, and again while it reports a change within
    /// a cycle.
    pub fn bottom_up(&self, mut update: impl FnMut(FunctionId) -> bool) {
        for element in self.order.iter().rev() {
            let mut members = Vec::new();
            element.for_each(&mut |function| members.push(function));
            while members.iter().rev().fold(false, |changed, &function| update(function) | changed)
                && matches!(element, Element::Loop(..))
            {}
        }
    }
}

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
        hints: &HintTable,
    ) -> Self {
        let none = unit.program.functions.map(|_| Effect::default());
        let (read_anywhere, written_anywhere, exposed, statics) = Default::default();
        let mut this = Self {
            direct: none.clone(),
            total: none,
            read_anywhere,
            written_anywhere,
            exposed,
            statics,
        };
        for &function in &points_to.reachable {
            let mut effect = Effect::default();
            for action in unit.body(function).actions() {
                add_accesses(&mut effect, unit, points_to, cells, function, action);
            }
            this.written_anywhere.union_with(&effect.writes);
            this.direct[function] = effect;
        }
        this.find_exposed(unit, points_to, cells, hints);
        for &function in &points_to.reachable {
            let mut effect = std::mem::take(&mut this.direct[function]);
            unit.body(function).actions().for_each(|action| {
                this.add_clobbers(&mut effect, unit, points_to, cells, function, action)
            });
            this.read_anywhere.union_with(&effect.reads);
            this.written_anywhere.union_with(&effect.writes);
            this.direct[function] = effect;
        }
        insert(&mut this.read_anywhere, cells.enables.iter().copied());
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

    /// What one instruction may do, calls included.
    pub fn of(
        &self,
        unit: &Unit,
        points_to: &PointsTo,
        cells: &Cells,
        function: FunctionId,
        instruction: &Instruction,
    ) -> Effect {
        let mut effect = Effect::default();
        add_accesses(&mut effect, unit, points_to, cells, function, &instruction.action);
        self.add_clobbers(&mut effect, unit, points_to, cells, function, &instruction.action);
        if let Action::Call { callee, .. } = instruction.action {
            points_to
                .callees(unit, function, callee)
                .into_iter()
                .for_each(|callee| effect.add(&self.total[callee]));
        }
        effect
    }

    fn add_clobbers(
        &self,
        effect: &mut Effect,
        unit: &Unit,
        points_to: &PointsTo,
        cells: &Cells,
        function: FunctionId,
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
        hints: &HintTable,
    ) {
        let published = points_to.published(&unit.program);
        for (id, object) in
            unit.program.objects.iter().filter(|(id, object)| *id != unit.io && !object.constant)
        {
            if published[id] {
                insert(&mut self.statics, cells.of(id));
            }
            let is_ours = |cell: &Var| {
                unit.program.foreign.is_none()
                    && hints.is_index(*cell)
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

fn add_accesses(
    effect: &mut Effect,
    unit: &Unit,
    points_to: &PointsTo,
    cells: &Cells,
    function: FunctionId,
    action: &Action,
) {
    let reached = |address| {
        cells.reached(unit, points_to, function, address, access_bytes(unit.body(function), action))
    };
    if let Some(place) = action.place_read() {
        insert(&mut effect.reads, reached(place.address));
    }
    if let Some(place) = action.place_written() {
        let is_writable = |cell: &Var| !unit.program.objects[cells[*cell].region.object].constant;
        insert(&mut effect.writes, reached(place.address).into_iter().filter(is_writable));
    }
    match action {
        Action::Declare(object) => insert(&mut effect.writes, cells.of(*object)),
        Action::BeginAtomic | Action::EndAtomic => insert(&mut effect.reads, [cells.flag_cell]),
        _ => {}
    }
}
