//! Memory as cells. Fields and small arrays are split; one cell summarises the same part of every
//! element of a large array. The cells of an object cover all of its bytes.

mod banks;
mod cell;
mod enables;
mod io;

use std::cell::OnceCell;
use std::ops::Range;

pub use banks::unbanked;
pub use cell::{Cell, Content, Enable, OnWrite};
pub use io::{Passing, is_latch};
use smallvec::SmallVec;

use super::calls::CallGraph;
use super::initial;
use super::points_to::PointsTo;
use crate::analysis::prepare::Unit;
use crate::analysis::region::{self, FAR, Offsets, Region};
use crate::analysis::types::int_type;
use crate::domain::{Value, Var, VarSet};
use crate::ir::{
    Action, Body, ExprId, FunctionId, Id, LayoutId, ObjectId, Op, Program, Scalar, Shape, Storage,
    Table,
};
use crate::target::{Bits, MemoryMap, Quirk, Target};

/// An array is split if it has at most this many elements, and they make at most so many cells.
const MOST_SPLIT_ELEMENTS: u32 = 8;
const MOST_SPLIT_CELLS: usize = 48;
/// More structs than this are a queue, whose slots all hold the same values in time.
const FEW_ELEMENTS: u32 = 4;

pub struct Cells {
    cells: Vec<Cell>,
    by_object: Table<ObjectId, Range<u32>>,
    /// In bytes, where it is known.
    pub sizes: Table<ObjectId, Option<i64>>,
    /// The locals that start and end with a call of each function. One that several calls can have
    /// alive at once is left out, and its contents are unknown.
    pub locals: Table<FunctionId, Vec<ObjectId>>,
    /// The cells that only the running context can reach.
    pub private: VarSet,
    /// No I/O register lies at or above this address.
    pub io_end: i128,
    pub memory_map: Option<MemoryMap>,
    pub flag: Bits,
    /// The register that holds the interrupt flag. Its value is part of a world's mode.
    pub flag_cell: Var,
    /// The enable bits of the program's handlers.
    pub enables: Vec<Var>,
    /// The register that shuts out the handlers up to a priority, and its bits.
    pub threshold: Option<(Var, u8)>,
    /// The register that says how many low bits of a priority do not count, and its bits.
    pub grouping: Option<(Var, u8)>,
    /// The register that shuts out all handlers, as the interrupt flag does.
    pub lockout: Option<Var>,
    /// The interrupt state that has no real address.
    pub unmapped: Vec<Var>,
    pub quirks: Vec<Quirk>,
    /// For each cell of a register, the enable bits that it reads and writes.
    bits_of: Vec<SmallVec<[(Var, Enable); 1]>>,
    selectors: Vec<(Var, u8)>,
    io: ObjectId,
}

impl Cells {
    pub fn new(unit: &Unit, target: &dyn Target, points_to: &PointsTo, calls: &CallGraph) -> Self {
        let program = &unit.program;
        let mut this = Self {
            cells: Vec::new(),
            by_object: program.objects.map(|_| 0..0),
            sizes: program.objects.map(|_| None),
            locals: program.functions.map(|_| Vec::new()),
            private: VarSet::new(),
            io_end: target.io_end().into(),
            memory_map: target.memory_map(),
            flag: target.interrupt_flag(),
            flag_cell: Var(0),
            enables: Vec::new(),
            threshold: None,
            grouping: None,
            lockout: None,
            unmapped: Vec::new(),
            bits_of: Vec::new(),
            quirks: target.quirks(),
            selectors: Vec::new(),
            io: unit.io,
        };
        this.add_registers(unit, target, points_to);
        let published = points_to.published(program);
        // What one handler uses lies together, so that the part of a state that a call gets shares
        // most of its structure. Locals come last, which keeps the sets of shared cells short.
        let users = first_users(unit, points_to, calls);
        let mut objects = used_objects(unit, points_to);
        objects.sort_by_key(|&id| {
            (matches!(program.objects[id].storage, Storage::Local(_)), users[id])
        });
        for id in objects.into_iter().filter(|&id| id != unit.io) {
            let mut content = Content::Tracked;
            match program.objects[id].storage {
                Storage::Local(owner)
                    if calls.is_recursive(owner)
                        || published[id] && calls.runs_in_two_contexts(owner) =>
                {
                    content = Content::Unknown;
                }
                Storage::Local(owner) => this.locals[owner].push(id),
                _ => {}
            }
            this.add_object(program, id, content);
            if !published[id] {
                this.private.extend(this.of(id).map(|cell| cell.0 as usize));
            }
        }
        this
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    pub fn of(&self, object: ObjectId) -> impl Iterator<Item = Var> + use<> {
        self.by_object[object].clone().map(Var)
    }

    /// The cells that share a byte with `region`.
    pub fn under(&self, region: &Region) -> SmallVec<[Var; 4]> {
        let range = &self.by_object[region.object];
        let cells = &self.cells[range.start as usize..range.end as usize];
        if region.object == self.io
            && let Some(address) = region.offsets.single()
        {
            // The last cell stands for the addresses that have none of their own.
            let own = &cells[..cells.len() - 1];
            let [first, end] = [address, address.saturating_add(region.bytes)]
                .map(|bound| own.partition_point(|cell| cell.region.offsets.first < bound));
            let mut under: SmallVec<[Var; 4]> =
                (first..end).map(|index| Var(range.start + index as u32)).collect();
            if region.bytes > 1 {
                under.retain(|cell| !self.unmapped.contains(cell));
            }
            if (under.len() as i64) < region.bytes {
                under.push(Var(range.end - 1));
            }
            return under;
        }
        self.of(region.object)
            .filter(|&cell| self[cell].region.overlap(region).is_some())
            .filter(|cell| region.object != self.io || !self.unmapped.contains(cell))
            .collect()
    }

    /// The cells that an access of `bytes` at `address` may touch; `None` bytes reach to the end.
    pub fn reached(
        &self,
        unit: &Unit,
        points_to: &PointsTo,
        function: FunctionId,
        address: ExprId,
        bytes: Option<i64>,
    ) -> SmallVec<[Var; 4]> {
        let regions = points_to.regions(function, unit.body(function), address, bytes);
        regions
            .into_iter()
            .flat_map(|region| self.in_all_banks(region))
            .flat_map(|region| self.under(&region))
            .collect()
    }

    /// Takes the cells whose value cannot matter, or cannot change, out of the state.
    pub fn classify(&mut self, read: &VarSet, written: &VarSet) {
        for (index, cell) in
            self.cells.iter_mut().enumerate().filter(|(_, cell)| cell.content == Content::Tracked)
        {
            if !read.contains(index) {
                cell.content = Content::Unknown;
            } else if !written.contains(index) {
                cell.content = Content::Fixed;
            }
        }
    }

    pub fn tracked(&self) -> impl Iterator<Item = Var> {
        (0..self.cells.len() as u32).map(Var).filter(|&cell| self[cell].content == Content::Tracked)
    }

    /// The cell's value at reset.
    pub fn initial(&self, program: &Program, cell: Var) -> &Value {
        let cell = &self[cell];
        cell.initial.get_or_init(|| {
            initial::read(program, cell.region.object, cell.region.offsets, cell.ty)
        })
    }

    fn push(&mut self, region: Region, ty: Scalar, content: Content) -> &mut Cell {
        let is_summary = region.offsets.single().is_none();
        self.cells.push(Cell {
            region,
            ty: int_type(ty),
            content,
            is_summary,
            is_enable: false,
            initial: OnceCell::new(),
        });
        self.cells.last_mut().expect("just pushed")
    }

    fn add_object(&mut self, program: &Program, id: ObjectId, content: Content) {
        let start = self.cells.len() as u32;
        let object = &program.objects[id];
        let declared = i64::from(program.layouts[object.layout].bytes);
        for (offsets, ty) in parts(program, object.layout) {
            self.push(Region { object: id, offsets, bytes: ty.bytes().into() }, ty, content);
        }
        self.sizes[id] = match &object.storage {
            _ if declared == 0 => None,
            Storage::Static(initializer) => Some(declared.max(initializer.bytes.len() as i64)),
            _ if is_open_ended(program, object.layout) => None,
            _ => Some(declared),
        };
        if self.sizes[id] != Some(declared) {
            let tail = Region {
                object: id,
                offsets: Offsets { first: declared, last: FAR, stride: 1 },
                bytes: 1,
            };
            self.push(tail, Scalar::BYTE, Content::Unknown);
        }
        self.by_object[id] = start..self.cells.len() as u32;
    }
}

impl std::ops::Index<Var> for Cells {
    type Output = Cell;
    fn index(&self, cell: Var) -> &Cell {
        &self.cells[cell.0 as usize]
    }
}

fn named_objects(body: &Body) -> Vec<ObjectId> {
    let mut objects = Vec::new();
    let exits = body.blocks.values().filter_map(|block| block.exit.operand());
    for operand in body.actions().flat_map(Action::operands).chain(exits) {
        body.walk(operand, &mut |_, op| {
            if let Op::Object(object) = op {
                objects.push(object);
            }
        });
    }
    objects
}

/// For each object, the number of the first handler whose code names it. It is the highest for none.
fn first_users(unit: &Unit, points_to: &PointsTo, calls: &CallGraph) -> Table<ObjectId, usize> {
    let mut users = unit.program.objects.map(|_| usize::MAX);
    for &function in &points_to.reachable {
        let Some(handler) = calls.first_handler(function) else { continue };
        for object in named_objects(unit.body(function)) {
            users[object] = users[object].min(handler.index());
        }
    }
    users
}

/// The objects that reachable code can get the address of.
fn used_objects(unit: &Unit, points_to: &PointsTo) -> Vec<ObjectId> {
    let mut used = unit.program.objects.map(|_| false);
    let mut work = vec![unit.elsewhere, unit.constants];
    work.extend(
        points_to.reachable.iter().flat_map(|&function| named_objects(unit.body(function))),
    );
    while let Some(object) = work.pop() {
        if !std::mem::replace(&mut used[object], true) {
            work.extend(points_to.contents(object).objects());
        }
    }
    used.iter().filter(|(_, is)| **is).map(|(id, _)| id).collect()
}

fn is_open_ended(program: &Program, layout: LayoutId) -> bool {
    match &program.layouts[layout].shape {
        Shape::Array { length, .. } => length.is_none(),
        Shape::Struct(fields) => {
            fields.last().is_some_and(|field| is_open_ended(program, field.layout))
        }
        _ => false,
    }
}

/// The scalars that cover a layout.
fn parts(program: &Program, layout: LayoutId) -> Vec<(Offsets, Scalar)> {
    let layout = &program.layouts[layout];
    let size = i64::from(layout.bytes);
    let mut found = Vec::new();
    let mut covered = 0;
    let fields = match &layout.shape {
        _ if size == 0 => return found,
        Shape::Scalar(ty) => {
            found.push((Offsets::at(0), *ty));
            covered = ty.bytes().into();
            &[][..]
        }
        Shape::Array { element, length } => {
            return repeat(
                parts(program, *element),
                length.unwrap_or(0),
                program.layouts[*element].bytes.into(),
            );
        }
        Shape::Struct(fields) => fields,
        Shape::Union(fields) => {
            // A pointer loses its targets in any other cell, while a number can be put together again.
            let rank = |field: &crate::ir::Field| {
                let parts = parts(program, field.layout);
                let has_pointer =
                    parts.iter().any(|(_, ty)| ty.kind == crate::ir::ScalarKind::Pointer);
                (
                    program.layouts[field.layout].bytes,
                    has_pointer,
                    parts.iter().all(|(offsets, _)| offsets.single().is_some()),
                    parts.len(),
                )
            };
            fields
                .iter()
                .rev()
                .max_by_key(|field| rank(field))
                .map_or(&[][..], std::slice::from_ref)
        }
        Shape::Opaque => &[][..],
    };
    let bytes = |from: i64, to: i64| {
        repeat(vec![(Offsets::at(from), Scalar::BYTE)], (to - from).max(0) as u32, 1)
    };
    for field in fields {
        let (start, end) = (
            i64::from(field.offset),
            i64::from(field.offset) + i64::from(program.layouts[field.layout].bytes),
        );
        if start >= covered && start < end && end <= size {
            found.extend(bytes(covered, start));
            found.extend(
                parts(program, field.layout)
                    .into_iter()
                    .map(|(offsets, ty)| (offsets.shifted(start), ty)),
            );
            covered = end;
        }
    }
    found.extend(bytes(covered, size));
    found
}

fn repeat(element: Vec<(Offsets, Scalar)>, length: u32, stride: i64) -> Vec<(Offsets, Scalar)> {
    let steps = Offsets::spaced(0, length.into(), stride);
    if length <= 1
        || length <= MOST_SPLIT_ELEMENTS
            && element.len() * length as usize <= MOST_SPLIT_CELLS
            && (length <= FEW_ELEMENTS || element.len() <= 2)
    {
        let starts = steps.iter().take(length as usize);
        return starts
            .flat_map(|start| {
                element.iter().map(move |(offsets, ty)| (offsets.shifted(start), *ty))
            })
            .collect();
    }
    let spread = |(offsets, ty): (Offsets, Scalar)| {
        region::sums(offsets, steps).into_iter().map(move |offsets| (offsets, ty))
    };
    element.into_iter().flat_map(spread).collect()
}
