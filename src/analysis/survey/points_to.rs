//! Flow-insensitive, field-sensitive, inclusion-based pointer analysis, which also finds what is reachable.
//!
//! Integers carry addresses too, so that a pointer survives a round trip through one. An address
//! counts as given to other files only when code hands it over.

use smallvec::{SmallVec, smallvec};

use super::pointees::{Contents, Pointees};
use crate::analysis::prepare::Unit;
use crate::analysis::region::{self, FAR, Offsets, Region, access_bytes};
use crate::analysis::types::Pointee;
use crate::ir::{
    Action, Body, Exit, ExprId, FunctionId, LayoutId, ObjectId, Op, PatchValue, Place, Program,
    RegId, ScalarKind, Shape, Storage, Table,
};

pub struct PointsTo {
    contents: Table<ObjectId, Contents>,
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
            contents: program.objects.map(|_| Contents::default()),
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
        &self.contents[object].all
    }

    /// Where an access of `bytes` at `address` may go; `None` bytes reach to the end.
    pub fn regions(
        &self,
        function: FunctionId,
        body: &Body,
        address: ExprId,
        bytes: Option<i64>,
    ) -> SmallVec<[Region; 2]> {
        let (base, parts) =
            region::path(body, address).unwrap_or((address, smallvec![Offsets::at(0)]));
        let mut pointees = self.of(function, body, base);
        if body.constant(base) == Some(0) {
            pointees.insert(Pointee::Object(self.io), Offsets::at(0));
        }
        let bytes = bytes.unwrap_or(FAR);
        let mut regions = SmallVec::new();
        for (object, start) in pointees.places() {
            let all = parts.iter().flat_map(|&part| region::sums(start, part));
            let inside = all.filter_map(|offsets| offsets.within(1 - bytes, FAR));
            regions.extend(inside.map(|offsets| Region { object, offsets, bytes }));
        }
        regions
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
            for pointee in self.contents(object).objects() {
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
                let mut value = Pointees::default();
                match patch.value {
                    PatchValue::Object { object, offset } => {
                        value.insert(Pointee::Object(object), Offsets::at(offset.into()))
                    }
                    PatchValue::Function(function) => {
                        value.insert(Pointee::Function(function), Offsets::at(0))
                    }
                    PatchValue::Unknown => value.insert_all_of(unit.elsewhere),
                };
                let offsets = Offsets::at(patch.offset.into());
                self.contents[id]
                    .write(Region { object: id, offsets, bytes: patch.bytes.into() }, &value);
            }
            let mut hold = |offset: u32, address: i64| {
                let mut value = Pointees::default();
                value.insert(Pointee::Object(unit.io), Offsets::at(address).tamed());
                let bytes = unit.program.platform.pointer().bytes().into();
                let place = Region { object: id, offsets: Offsets::at(offset.into()), bytes };
                self.contents[id].write(place, &value);
            };
            if self.holds_pointers[id] {
                absolute_addresses(&unit.program, object.layout, &initializer.bytes, 0, &mut hold);
            }
        }
        let mut theirs = Pointees::default();
        theirs.insert_all_of(unit.elsewhere);
        theirs.insert(Pointee::Function(unit.outside), Offsets::at(0));
        self.hand_over(unit, &theirs);
    }

    /// Gives addresses to other files, which may move them anywhere within their objects.
    fn hand_over(&mut self, unit: &Unit, addresses: &Pointees) {
        let mut moved = Pointees::default();
        moved.add_moved(addresses, Offsets::ANY.endless());
        self.grew |= self.contents[unit.elsewhere].write(Region::whole(unit.elsewhere), &moved);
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
        let absolute = |into: &mut Pointees, number: Option<i128>| match number {
            Some(number) => {
                into.insert(Pointee::Object(self.io), Offsets::at(number as i64).tamed())
            }
            None => into.insert_all_of(self.io),
        };
        let mut moved = |base: ExprId, by: Offsets| {
            let mut pointees = self.of(function, body, base);
            if body.constant(base) == Some(0) {
                absolute(&mut pointees, Some(0));
            }
            into.add_moved(&pointees, by);
        };
        match node.op {
            Op::Const(bits) if bits != 0 && is_pointer(expr) => {
                _ = absolute(into, Some(bits.into()))
            }
            Op::Object(object) => _ = into.insert(Pointee::Object(object), Offsets::at(0)),
            Op::Function(function) => _ = into.insert(Pointee::Function(function), Offsets::at(0)),
            Op::Reg(register) => _ = into.add(&self.registers[function][register]),
            Op::Variadic => _ = into.add(&self.variadic),
            Op::Cast(operand) => {
                if is_pointer(expr) && !is_pointer(operand) && body.constant(operand) != Some(0) {
                    absolute(into, body.constant(expr));
                }
                self.collect(function, body, operand, into);
            }
            Op::Offset { base, bytes } => moved(base, Offsets::at(bytes.into())),
            // Only an access is held to the length of its array, and a pointer is not.
            Op::Element { base, index, stride, .. } => match body.constant(index) {
                Some(index) if index.abs() < 1 << 15 => {
                    moved(base, Offsets::at(index as i64 * i64::from(stride)))
                }
                _ => moved(base, Offsets::spaced(0, 2, stride.into()).endless()),
            },
            Op::Binary(_, left, right) | Op::Opaque(left, right) => {
                for operand in [left, right] {
                    into.add_moved(&self.of(function, body, operand), Offsets::ANY.endless());
                }
            }
            Op::Const(_) | Op::Compare(..) | Op::Unknown => {}
        }
    }

    fn read(&self, places: &[Region]) -> Pointees {
        let mut read = Pointees::default();
        places.iter().for_each(|place| self.contents[place.object].read(place, &mut read));
        read
    }

    fn write(&mut self, places: &[Region], value: &Pointees) {
        for &place in places.iter().filter(|place| place.object != self.io) {
            self.grew |= self.contents[place.object].write(place, value);
        }
    }

    fn function(&mut self, unit: &Unit, id: FunctionId) {
        let body = unit.body(id);
        for action in body.actions() {
            let of = |expr| self.of(id, body, expr);
            let at =
                |place: Place| self.regions(id, body, place.address, access_bytes(body, action));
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
                    let places = at(from);
                    let mut value = self.read(&places);
                    if ty.kind == ScalarKind::Pointer
                        && places.iter().any(|place| !self.holds_pointers[place.object])
                        && value.is_empty()
                    {
                        value.insert_all_of(self.io);
                    }
                    self.grew |= self.registers[id][to].add(&value);
                }
                Action::Store { to, value } => {
                    let value = of(value);
                    if !value.is_empty() {
                        self.write(&at(to), &value);
                    }
                }
                Action::Copy { to, from, .. } => self.write(&at(to), &self.read(&at(from))),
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
            if callee == unit.outside {
                self.hand_over(unit, argument);
            } else if index < parameters {
                self.grew |= self.registers[callee][RegId(index as u32)].add(argument);
            } else {
                self.grew |= self.variadic.add(argument);
            }
        }
        if callee == unit.outside { self.contents(unit.elsewhere) } else { &self.results[callee] }
            .clone()
    }

    /// Other files read what they define or were given, and write that and what is exported.
    fn exchange_with_other_files(&mut self, unit: &Unit) {
        let given = self.contents(unit.elsewhere).clone();
        self.hand_over(unit, &given);
        let theirs = self.contents(unit.elsewhere).clone();
        let runs = unit.is_library || self.is_reachable[unit.outside];
        for (id, object) in unit.program.objects.iter() {
            if id == unit.io || !self.holds_pointers[id] {
                continue;
            }
            let is_theirs = object.storage == Storage::Extern || theirs.has(id);
            if is_theirs {
                self.hand_over(unit, &self.contents(id).clone());
            }
            let writable = runs && !object.constant && (is_theirs || unit.nameable[id]);
            if writable || object.storage == Storage::Extern {
                self.write(&[Region::whole(id)], &theirs);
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

/// Visits each pointer that is a number other than null, with its offset, in the part of an object
/// that starts at `offset`. `bytes` are the object's leading ones.
fn absolute_addresses(
    program: &Program,
    layout: LayoutId,
    bytes: &[u8],
    offset: u32,
    visit: &mut impl FnMut(u32, i64),
) {
    let layout = &program.layouts[layout];
    let rest = bytes.get(offset as usize..).unwrap_or_default();
    match &layout.shape {
        Shape::Scalar(ty) if ty.kind == ScalarKind::Pointer => {
            let mut own: Vec<_> = rest.iter().chain(&[0; 8]).take(ty.bytes() as usize).collect();
            if !program.platform.big_endian {
                own.reverse();
            }
            let address = own.into_iter().fold(0, |all, &byte| all << 8 | i64::from(byte));
            if address != 0 {
                visit(offset, address.clamp(-FAR, FAR));
            }
        }
        Shape::Array { element, length } => {
            let size = program.layouts[*element].bytes.max(1) as usize;
            let count = length.map_or(usize::MAX, |length| length as usize);
            for start in (0..rest.len() as u32).step_by(size).take(count) {
                absolute_addresses(program, *element, bytes, offset + start, visit);
            }
        }
        Shape::Struct(fields) | Shape::Union(fields) => {
            for field in fields.iter().filter(|field| (field.offset as usize) < rest.len()) {
                absolute_addresses(program, field.layout, bytes, offset + field.offset, visit);
            }
        }
        Shape::Scalar(_) | Shape::Opaque => {}
    }
}
