//! Flow- and field-insensitive inclusion-based pointer analysis, which also finds what is reachable.
//!
//! Integers carry addresses too, so that a pointer survives a round trip through one. An address
//! counts as given to other files only when code hands it over.

use smallvec::SmallVec;

use crate::analysis::prepare::Unit;
use crate::ir::{
    Action, Body, Exit, ExprId, FunctionId, LayoutId, ObjectId, Op, PatchValue, Program, RegId,
    ScalarKind, Shape, Storage, Table,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pointee {
    Object(ObjectId),
    Function(FunctionId),
}

/// Sorted.
#[derive(Clone, Debug, Default)]
pub struct Pointees(SmallVec<[Pointee; 2]>);

impl Pointees {
    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        self.0.iter().filter_map(|pointee| match pointee {
            Pointee::Object(object) => Some(*object),
            Pointee::Function(_) => None,
        })
    }

    pub fn functions(&self) -> impl Iterator<Item = FunctionId> {
        self.0.iter().filter_map(|pointee| match pointee {
            Pointee::Function(function) => Some(*function),
            Pointee::Object(_) => None,
        })
    }

    pub fn has(&self, object: ObjectId) -> bool {
        self.0.binary_search(&Pointee::Object(object)).is_ok()
    }

    fn insert(&mut self, pointee: Pointee) -> bool {
        self.0.binary_search(&pointee).map_err(|at| self.0.insert(at, pointee)).is_err()
    }

    fn add(&mut self, other: &Pointees) -> bool {
        other.0.iter().fold(false, |grew, &pointee| self.insert(pointee) | grew)
    }
}

pub struct PointsTo {
    contents: Table<ObjectId, Pointees>,
    registers: Table<FunctionId, Table<RegId, Pointees>>,
    results: Table<FunctionId, Pointees>,
    variadic: Pointees,
    /// The functions that can run, in the order of their discovery.
    pub reachable: Vec<FunctionId>,
    is_reachable: Table<FunctionId, bool>,
    holds_pointers: Table<ObjectId, bool>,
    io: ObjectId,
    grew: bool,
}

impl PointsTo {
    pub fn solve(unit: &Unit) -> Self {
        let program = &unit.program;
        let pointers = layouts_with_pointers(program);
        let mut solver = Self {
            contents: program.objects.map(|_| Pointees::default()),
            registers: program.functions.map(|_| Table::default()),
            results: program.functions.map(|_| Pointees::default()),
            variadic: Pointees::default(),
            reachable: Vec::new(),
            is_reachable: program.functions.map(|_| false),
            holds_pointers: program.objects.map(|object| pointers[object.layout]),
            io: unit.io,
            grew: true,
        };
        solver.initialize(unit);
        for function in
            [unit.root].into_iter().chain(unit.handlers.values().map(|handler| handler.function))
        {
            solver.reach(unit, function);
        }
        while std::mem::take(&mut solver.grew) {
            let mut next = 0;
            while let Some(&function) = solver.reachable.get(next) {
                solver.function(unit, function);
                next += 1;
            }
            solver.exchange_with_other_files(unit);
        }
        solver
    }

    /// What the value of `expr` may point to.
    pub fn of(&self, function: FunctionId, body: &Body, expr: ExprId) -> Pointees {
        let mut pointees = Pointees::default();
        self.collect(function, body, expr, &mut pointees);
        pointees
    }

    /// What a pointer stored in `object` may point to.
    pub fn contents(&self, object: ObjectId) -> &Pointees {
        &self.contents[object]
    }

    /// The functions with a body that a call of `callee` may run.
    pub fn callees(
        &self,
        unit: &Unit,
        function: FunctionId,
        callee: ExprId,
    ) -> SmallVec<[FunctionId; 2]> {
        let pointees = self.of(function, unit.body(function), callee);
        let mut callees: SmallVec<[FunctionId; 2]> =
            pointees.functions().map(|id| unit.callee(id)).collect();
        callees.sort_unstable();
        callees.dedup();
        // Other files calling each other is part of what their stand-in stands for.
        callees.retain(|id| *id != unit.outside || ![unit.outside, unit.root].contains(&function));
        callees
    }

    /// Whether a call of `callee` may go to an absolute address, where the program has no function.
    pub fn is_wild(&self, unit: &Unit, function: FunctionId, callee: ExprId) -> bool {
        let pointees = self.of(function, unit.body(function), callee);
        pointees.has(unit.io) && pointees.functions().next().is_none()
    }

    /// For each object, whether a chain of pointers leads to it from a variable that outlives calls.
    pub fn published(&self, program: &Program) -> Table<ObjectId, bool> {
        let mut published =
            program.objects.map(|object| !matches!(object.storage, Storage::Local(_)));
        let mut work: Vec<_> = published.iter().filter(|(_, is)| **is).map(|(id, _)| id).collect();
        while let Some(object) = work.pop() {
            for pointee in self.contents[object].objects() {
                if !std::mem::replace(&mut published[pointee], true) {
                    work.push(pointee);
                }
            }
        }
        published
    }

    fn initialize(&mut self, unit: &Unit) {
        for (id, object) in unit.program.objects.iter() {
            let Storage::Static(initializer) = &object.storage else { continue };
            for patch in &initializer.patches {
                self.contents[id].insert(match patch.value {
                    PatchValue::Object { object, .. } => Pointee::Object(object),
                    PatchValue::Function(function) => Pointee::Function(function),
                    PatchValue::Unknown => Pointee::Object(unit.elsewhere),
                });
            }
            if holds_absolute_address(&unit.program, object.layout, &initializer.bytes) {
                self.contents[id].insert(Pointee::Object(unit.io));
            }
        }
        self.contents[unit.elsewhere].insert(Pointee::Object(unit.elsewhere));
        self.contents[unit.elsewhere].insert(Pointee::Function(unit.outside));
    }

    fn reach(&mut self, unit: &Unit, function: FunctionId) {
        if !std::mem::replace(&mut self.is_reachable[function], true) {
            self.registers[function] = unit.body(function).registers.map(|_| Pointees::default());
            self.reachable.push(function);
        }
    }

    fn collect(&self, function: FunctionId, body: &Body, expr: ExprId, into: &mut Pointees) {
        let node = body.exprs[expr];
        let is_pointer = |expr: ExprId| body.exprs[expr].ty.kind == ScalarKind::Pointer;
        match node.op {
            Op::Const(bits) if bits != 0 && is_pointer(expr) => {
                _ = into.insert(Pointee::Object(self.io))
            }
            Op::Object(object) => _ = into.insert(Pointee::Object(object)),
            Op::Function(function) => _ = into.insert(Pointee::Function(function)),
            Op::Reg(register) => _ = into.add(&self.registers[function][register]),
            Op::Variadic => _ = into.add(&self.variadic),
            Op::Cast(operand) => {
                if is_pointer(expr) && !is_pointer(operand) && body.constant(operand) != Some(0) {
                    into.insert(Pointee::Object(self.io));
                }
                self.collect(function, body, operand, into);
            }
            Op::Offset { base, .. } | Op::Element { base, .. } => {
                if body.constant(base).is_some() {
                    into.insert(Pointee::Object(self.io));
                }
                self.collect(function, body, base, into);
            }
            Op::Binary(_, left, right) | Op::Opaque(left, right) => {
                self.collect(function, body, left, into);
                self.collect(function, body, right, into);
            }
            Op::Const(_) | Op::Compare(..) | Op::Unknown => {}
        }
    }

    fn read(&self, places: &Pointees) -> Pointees {
        let mut read = Pointees::default();
        for object in places.objects() {
            read.add(&self.contents[object]);
        }
        read
    }

    fn write(&mut self, places: &Pointees, value: &Pointees) {
        for object in places.objects().filter(|&object| object != self.io) {
            self.grew |= self.contents[object].add(value);
        }
    }

    fn function(&mut self, unit: &Unit, id: FunctionId) {
        let body = unit.body(id);
        for action in body.actions() {
            let of = |expr| self.of(id, body, expr);
            match *action {
                Action::Assign { to, value } => {
                    let value = of(value);
                    self.grew |= self.registers[id][to].add(&value);
                }
                Action::Load { to, from } => {
                    let ty = body.registers[to];
                    let is_field = matches!(body.exprs[from.address].op, Op::Offset { .. });
                    if is_field && ty.bits < unit.program.platform.pointer_bits {
                        continue;
                    }
                    let places = of(from.address);
                    let mut value = self.read(&places);
                    if ty.kind == ScalarKind::Pointer
                        && places.objects().any(|object| !self.holds_pointers[object])
                        && value.0.is_empty()
                    {
                        value.insert(Pointee::Object(self.io));
                    }
                    self.grew |= self.registers[id][to].add(&value);
                }
                Action::Store { to, value } => self.write(&of(to.address), &of(value)),
                Action::Copy { to, from, .. } => {
                    self.write(&of(to.address), &self.read(&of(from.address)))
                }
                Action::Call { to, callee, ref arguments } => {
                    let arguments: SmallVec<[Pointees; 4]> =
                        arguments.iter().map(|&argument| of(argument)).collect();
                    for callee in self.callees(unit, id, callee) {
                        let result = self.call(unit, callee, &arguments);
                        if let Some(to) = to {
                            self.grew |= self.registers[id][to].add(&result);
                        }
                    }
                }
                _ => {}
            }
        }
        for block in body.blocks.values() {
            if let Exit::Return(Some(value)) = block.exit {
                let value = self.of(id, body, value);
                self.grew |= self.results[id].add(&value);
            }
        }
    }

    fn call(&mut self, unit: &Unit, callee: FunctionId, arguments: &[Pointees]) -> Pointees {
        self.reach(unit, callee);
        let parameters = unit.program.functions[callee].parameters.len();
        for (index, argument) in arguments.iter().enumerate() {
            self.grew |= if callee == unit.outside {
                self.contents[unit.elsewhere].add(argument)
            } else if index < parameters {
                self.registers[callee][RegId(index as u32)].add(argument)
            } else {
                self.variadic.add(argument)
            };
        }
        if callee == unit.outside { &self.contents[unit.elsewhere] } else { &self.results[callee] }
            .clone()
    }

    /// Other files read what they define or were given, and write that and what is exported.
    fn exchange_with_other_files(&mut self, unit: &Unit) {
        let theirs = self.contents[unit.elsewhere].clone();
        let runs = unit.is_library || self.is_reachable[unit.outside];
        for (id, object) in
            unit.program.objects.iter().filter(|&(id, _)| id != unit.io && self.holds_pointers[id])
        {
            let is_theirs = object.storage == Storage::Extern || theirs.has(id);
            if is_theirs {
                let held = self.contents[id].clone();
                self.grew |= self.contents[unit.elsewhere].add(&held);
            }
            let writable = runs && !object.constant && (is_theirs || unit.nameable[id]);
            if writable || object.storage == Storage::Extern {
                self.grew |= self.contents[id].add(&theirs);
            }
        }
    }
}

fn layouts_with_pointers(program: &Program) -> Table<LayoutId, bool> {
    let mut pointers: Table<LayoutId, bool> = Table::default();
    for layout in program.layouts.values() {
        pointers.push(match &layout.shape {
            Shape::Scalar(ty) => ty.kind == ScalarKind::Pointer,
            Shape::Array { element, .. } => pointers[*element],
            Shape::Struct(fields) | Shape::Union(fields) => {
                fields.iter().any(|field| pointers[field.layout])
            }
            Shape::Opaque => true,
        });
    }
    pointers
}

/// Whether some pointer in an object that starts with `bytes` is a number other than null.
fn holds_absolute_address(program: &Program, layout: LayoutId, bytes: &[u8]) -> bool {
    let layout = &program.layouts[layout];
    match &layout.shape {
        Shape::Scalar(ty) => {
            ty.kind == ScalarKind::Pointer
                && bytes.iter().take(layout.bytes as usize).any(|&byte| byte != 0)
        }
        Shape::Array { element, length } => {
            let size = program.layouts[*element].bytes.max(1) as usize;
            let count = length.map_or(usize::MAX, |length| length as usize);
            bytes
                .chunks(size)
                .take(count)
                .any(|chunk| holds_absolute_address(program, *element, chunk))
        }
        Shape::Struct(fields) | Shape::Union(fields) => fields.iter().any(|field| {
            bytes
                .get(field.offset as usize..)
                .is_some_and(|rest| holds_absolute_address(program, field.layout, rest))
        }),
        Shape::Opaque => false,
    }
}
