//! Resolves the address of an access to regions of objects, and judges its bounds.
//!
//! After an index that may be out of bounds the analysis goes on with the index unchanged: the read
//! is unknown, and the write touches no other object.

use smallvec::SmallVec;

use super::interpreter::Interpreter;
use super::location::{Length, Location, offsets};
use crate::analysis::facts::{Bounds, EventKind, Verdict};
use crate::analysis::region::{self, FAR, Offsets, Region};
use crate::analysis::types::{Pointee, pointee};
use crate::domain::{Cmp, Env, Int, Linear, Value, Var};
use crate::ir::{ExprId, ObjectId, Op};
use crate::target::MemoryMap;

/// A pointer below this may be null, moved to a field or an element.
const NEAR_NULL: i128 = 0x2000;

#[derive(Default)]
struct Targets {
    known: SmallVec<[(ObjectId, Offsets); 2]>,
    /// The pointer is a number that may have been an address.
    is_lost: bool,
    may_stray: bool,
    is_indexed: bool,
    is_shared: bool,
    worst: Option<Bounds>,
}

impl Targets {
    fn judge(&mut self, bounds: Bounds) {
        self.may_stray |= bounds.verdict != Verdict::Proved;
        if self.worst.as_ref().is_none_or(|worst| bounds.verdict > worst.verdict) {
            self.worst = Some(bounds);
        }
    }
}

impl Interpreter<'_, '_> {
    pub fn locate(
        &mut self,
        env: &Env,
        address: ExprId,
        length: &Length,
        is_write: bool,
    ) -> Location {
        let unit = self.engine.unit;
        let mut targets = self.targets(env, address, length.exact());
        let mut location = Location { address: Some(address), ..Location::default() };
        let pieces = std::mem::take(&mut targets.known);
        let is_only = pieces.iter().all(|(object, _)| *object == pieces[0].0) && !targets.is_lost;
        let (mut overruns, mut fits) = (false, targets.is_lost);
        for (object, offsets) in pieces {
            let size = self.survey.cells.sizes[object];
            let (inside, verdict) =
                self.judge_extent(env, address, (object, offsets), length, is_only, &mut targets);
            (overruns, fits) =
                (overruns | (verdict == Verdict::Overruns), fits | (verdict != Verdict::Overruns));
            let Some(offsets) = inside else { continue };
            location.regions.push(Region {
                object,
                offsets,
                bytes: length.upper().min(size.unwrap_or(FAR) - offsets.first),
            });
        }
        if let Some(worst) =
            targets.worst.as_mut().filter(|worst| overruns && fits && !worst.is_index)
        {
            worst.verdict = Verdict::MayOverrun;
        }
        location.reliable = location.regions.len();
        if targets.is_lost {
            self.guess(env, address, length, is_write, &mut location);
            targets.judge(Bounds {
                verdict: Verdict::Unsized,
                is_write,
                is_shared: false,
                within: None,
                range: (0, 0),
                size: 0,
                is_index: false,
            });
        }
        location.may_stray = targets.may_stray || location.regions.is_empty();
        location.regions.retain(|region| {
            region.bytes > 0 && !(is_write && unit.program.objects[region.object].constant)
        });
        location.reliable = location.reliable.min(location.regions.len());
        location.cells =
            location.regions.iter().flat_map(|region| self.survey.cells.under(region)).collect();
        let is_counted =
            targets.is_indexed || length.exact().is_none() && (is_write || length.most.is_some());
        if let Some(bounds) =
            targets.worst.filter(|bounds| is_counted || bounds.verdict > Verdict::Unsized)
        {
            let is_shared = targets.is_shared
                || bounds.verdict == Verdict::MayOverrun && self.moves_with_shared(env, address)
                || length.most.as_ref().is_some_and(|most| most.value.is_shared());
            self.record(EventKind::Bounds(Box::new(Bounds { is_write, is_shared, ..bounds })));
        }
        location
    }

    /// Whether an address rises as a count falls that depends on shared data.
    fn moves_with_shared(&self, env: &Env, address: ExprId) -> bool {
        let mut is_tied = false;
        self.body.for_each_register(address, &mut |register| {
            let own = self.vars.register(register);
            let most = |var| env.bounds(&Linear::var(var)).1;
            let falls = |&var: &Var| {
                var != own
                    && env.get(var).is_some_and(Value::is_shared)
                    && env.bounds(&Linear::var(own).plus(&Linear::var(var))).1
                        <= most(own).max(most(var))
            };
            is_tied |= env.related(own).iter().any(falls);
        });
        is_tied
    }

    /// An access through null reaches no object, so the analysis goes on with the other targets alone.
    pub fn assume_not_null(&self, env: &mut Env, mut address: ExprId) {
        while let Op::Offset { base, .. } | Op::Element { base, .. } = self.body.exprs[address].op {
            address = base;
        }
        let Op::Reg(register) = self.body.uncast(address) else { return };
        let var = self.vars.register(register);
        let nullable = env.get(var).filter(|value| {
            !value.addresses().is_empty() && value.number().and_then(Int::as_constant) == Some(0)
        });
        if let Some((set, _)) =
            nullable.and_then(|value| value.assume(Cmp::Ne, &Value::constant(value.ty(), 0)))
        {
            let mut refined = env.clone();
            if refined.refine(var, &set) {
                *env = refined;
            }
        }
    }

    /// Judges an access against its object's size, and returns the offsets at which it fits.
    fn judge_extent(
        &self,
        env: &Env,
        address: ExprId,
        (object, mut offsets): (ObjectId, Offsets),
        length: &Length,
        is_only: bool,
        targets: &mut Targets,
    ) -> (Option<Offsets>, Verdict) {
        if object == self.engine.unit.io {
            return (offsets.within(0, FAR), Verdict::Proved);
        }
        let size = self.survey.cells.sizes[object];
        let mut end = i128::from(offsets.last)
            + i128::from(length.most.as_ref().map_or(length.least, |_| length.upper()));
        if is_only && size.is_some_and(|size| offsets.first < 0 || end > size.into()) {
            let pointer = self.eval.term(env, address);
            if pointer.value.number().is_none() && pointer.is_related() {
                let (low, high) = env.bounds(&pointer.form);
                let clamp = |bound: i128| bound.clamp((-FAR).into(), FAR.into()) as i64;
                offsets = offsets.within(clamp(low), clamp(high)).unwrap_or(offsets);
                let bytes = length
                    .most
                    .as_ref()
                    .map_or(Linear::constant(length.least.into()), |most| most.form.clone());
                end = end.min(env.bounds(&pointer.form.plus(&bytes)).1);
            }
        }
        let inside = offsets.within(0, size.unwrap_or(FAR) - length.least);
        let verdict = match size {
            _ if length.upper() == 0 => Verdict::Proved,
            None => Verdict::Unsized,
            Some(_) if inside.is_none() && length.least > 0 => Verdict::Overruns,
            Some(size) if offsets.first < 0 || end > size.into() => {
                if length.may_stop {
                    Verdict::Unsized
                } else {
                    Verdict::MayOverrun
                }
            }
            Some(_) if length.most.is_none() => Verdict::Unsized,
            Some(_) => Verdict::Proved,
        };
        targets.is_indexed |= offsets.single().is_none();
        let within = Some(Region { object, offsets: Offsets::at(0), bytes: size.unwrap_or(FAR) });
        let (range, size) = ((offsets.first.into(), end - 1), size.unwrap_or(0).into());
        targets.judge(Bounds {
            verdict,
            is_write: false,
            is_shared: false,
            within,
            range,
            size,
            is_index: false,
        });
        // What fits of a block that is too long is still accessed.
        (inside.or(offsets.within(0, size as i64 - 1).filter(|_| length.least > 8)), verdict)
    }

    /// Falls back on the pre-analysis for a pointer whose value was lost.
    fn guess(
        &mut self,
        env: &Env,
        address: ExprId,
        length: &Length,
        is_write: bool,
        location: &mut Location,
    ) {
        let unit = self.engine.unit;
        let places =
            self.survey.points_to.regions(self.function, self.body, address, length.exact());
        let reaches = |object| places.iter().any(|place| place.object == object);
        let is_foreign = reaches(unit.elsewhere);
        let known =
            places.iter().filter(|place| ![unit.io, unit.elsewhere].contains(&place.object));
        location.regions.extend(known.filter_map(|place| {
            let size = self.survey.cells.sizes[place.object].unwrap_or(FAR);
            let offsets = place.offsets.within(0, size - length.least.max(1))?;
            Some(Region { offsets, bytes: length.upper().min(size - offsets.first), ..*place })
        }));
        if is_foreign {
            return;
        }
        location.reliable = location.regions.len();
        if is_write && location.regions.is_empty() {
            if let Some(block) = self.peripherals_at(env, address).filter(|_| reaches(unit.io)) {
                location.regions.push(block);
                return self.remark("the address of this write is not known; assuming that it may reach any peripheral, but no variable and no register of the core");
            }
            if reaches(unit.io) {
                location.regions.push(Region::whole(unit.io));
            }
            self.remark("the address of this write is not known; assuming that it may reach any I/O register, but no variable");
        }
    }

    /// The peripherals that a lost pointer may reach. None if it may also reach the core's registers,
    /// which it is taken to only in a function that has an address of theirs.
    fn peripherals_at(&self, env: &Env, address: ExprId) -> Option<Region> {
        let MemoryMap { peripherals, core } = self.survey.cells.memory_map.as_ref()?;
        let least = u32::try_from(self.eval.value(env, address).number()?.lo()).unwrap_or(0);
        let is_core = |op| matches!(op, Op::Const(bits) if u32::try_from(bits).is_ok_and(|it| core.contains(&it)));
        let names_core = self.body.exprs.values().any(|expr| is_core(expr.op));
        if least >= peripherals.end || least < peripherals.start && names_core {
            return None;
        }
        let first = least.max(peripherals.start);
        let offsets = Offsets::spaced(first.into(), (peripherals.end - first).into(), 1);
        Some(Region { object: self.engine.unit.io, offsets, bytes: 1 })
    }

    fn targets(&self, env: &Env, address: ExprId, bytes: Option<i64>) -> Targets {
        match self.body.exprs[address].op {
            Op::Offset { base, bytes: by } => {
                let mut targets = self.targets(env, base, bytes);
                targets
                    .known
                    .iter_mut()
                    .for_each(|(_, offsets)| *offsets = offsets.shifted(by.into()));
                targets
            }
            Op::Element { base, index, stride, length } => {
                let mut targets = self.targets(env, base, bytes);
                let value = self.eval.value(env, index);
                (targets.is_indexed, targets.is_shared) =
                    (true, targets.is_shared | value.is_shared());
                let mut index = Some(value.as_int());
                // A block that is longer than an element is judged against its object instead.
                if let Some(length) =
                    length.filter(|_| bytes.is_some_and(|bytes| bytes <= stride.into()))
                {
                    let all = value.as_int();
                    index = all.clamp(0, i128::from(length) - 1);
                    let verdict = index.map_or(Verdict::Overruns, |inside| {
                        if inside == all { Verdict::Proved } else { Verdict::MayOverrun }
                    });
                    let array = |&(object, offsets)| Region {
                        object,
                        offsets,
                        bytes: i64::from(length) * i64::from(stride),
                    };
                    let within = targets.known.first().map(array);
                    targets.judge(Bounds {
                        verdict,
                        is_write: false,
                        is_shared: false,
                        within,
                        range: (all.lo(), all.hi()),
                        size: length.into(),
                        is_index: true,
                    });
                } else if value.as_int().ty().bits >= self.body.exprs[address].ty.bits {
                    // Address arithmetic wraps, so that a huge unsigned index steps backwards.
                    index = Some(value.as_int().cast(crate::domain::IntType {
                        bits: self.body.exprs[address].ty.bits,
                        signed: true,
                    }));
                }
                let steps = index.map(|index| offsets(&index, stride.into()));
                let moved = |(object, offsets)| {
                    steps
                        .into_iter()
                        .flat_map(move |steps| region::sums(offsets, steps))
                        .map(move |offsets| (object, offsets))
                };
                targets.known =
                    std::mem::take(&mut targets.known).into_iter().flat_map(moved).collect();
                targets
            }
            _ => self.pointed_to(&self.eval.value(env, address), address),
        }
    }

    fn pointed_to(&self, pointer: &Value, expr: ExprId) -> Targets {
        let io = self.engine.unit.io;
        let mut targets = Targets { is_shared: pointer.is_shared(), ..Targets::default() };
        for (base, offset) in pointer.addresses() {
            match pointee(*base) {
                Pointee::Object(object) => targets.known.push((object, offsets(offset, 1))),
                Pointee::Function(_) => targets.may_stray = true,
            }
        }
        let is_literal = self.body.constant(expr).is_some();
        // Otherwise a small number is null, moved.
        let may_be_absolute =
            || is_literal || self.survey.points_to.of(self.function, self.body, expr).has(io);
        match (pointer.choices(), pointer.number()) {
            (_, Some(number))
                if number.lo() >= 0
                    && number.hi() < self.survey.cells.io_end.min(NEAR_NULL)
                    && number.hi() > 0
                    && !may_be_absolute() => {}
            (Some(numbers), _) => {
                let numbers = numbers.iter().filter(|&&number| number != 0 || is_literal);
                targets.known.extend(numbers.map(|&number| (io, Offsets::at(number as i64))));
            }
            (None, Some(number)) if number.as_constant() == Some(0) && !is_literal => {}
            // An address that was computed with as a number can have any value, so a small one is none.
            (None, Some(number))
                if number.as_constant().is_some()
                    || self.is_only_absolute(expr) && number.hi() < self.survey.cells.io_end =>
            {
                targets.known.push((io, offsets(number, 1)));
            }
            (None, Some(_)) => targets.is_lost = true,
            (None, None) => {}
        }
        targets
    }

    fn is_only_absolute(&self, address: ExprId) -> bool {
        self.survey
            .points_to
            .of(self.function, self.body, address)
            .objects()
            .eq([self.engine.unit.io])
    }
}
