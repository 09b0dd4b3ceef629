//! Reads and writes the values of cells, whether or not an access matches their layout.

use smallvec::SmallVec;

use super::eval::Term;
use super::interpreter::{Interpreter, set};
use super::location::Location;
use super::state::Engine;
use super::world::World;
use crate::analysis::region::{Offsets, Region};
use crate::analysis::survey::cells::{Cell, Content};
use crate::analysis::survey::effects::insert;
use crate::analysis::survey::initial;
use crate::domain::{Env, Int, IntType, Lattice, Linear, Value, Var};
use crate::ir::{Id, RegId};

pub const BYTE: IntType = IntType { bits: 8, signed: false };

/// A read that does not match the layout, and may take its bytes from more cells, gives any value.
const MOST_MIXED_CELLS: usize = 8;

/// Whether every overlap of the two is a perfect one.
fn is_aligned(cell: &Cell, region: &Region) -> bool {
    cell.region.bytes == region.bytes && cell.region.overlap(region) == Some(Offsets::at(0))
}

pub fn join_all(values: impl IntoIterator<Item = Value>) -> Option<Value> {
    values.into_iter().reduce(|all, value| all.join(&value))
}

impl Engine<'_> {
    pub fn cell_value(&self, env: &Env, var: Var) -> Value {
        let cell = &self.survey.cells[var];
        match cell.content {
            Content::Tracked => env.get(var).cloned().unwrap_or_else(|| cell.any_value()),
            Content::Fixed => self.survey.cells.initial(&self.unit.program, var).clone(),
            Content::Unknown if cell.region.object == self.unit.io && !cell.is_enable => {
                self.register_value(env, var)
            }
            Content::Unknown => cell.any_value(),
        }
    }

    /// What a register reads as, by its enable bits.
    fn register_value(&self, env: &Env, register: Var) -> Value {
        let (mut zeros, mut ones) = (0, 0);
        for (bit, enable) in self.survey.cells.enable_bits_of(register) {
            match self.cell_value(env, bit).as_constant() {
                Some(0) => zeros |= enable.mask,
                Some(_) if !enable.clears_itself => ones |= enable.mask,
                _ => {}
            }
        }
        Int::from_bits(BYTE, zeros.into(), ones.into()).into()
    }
}

impl Interpreter<'_, '_> {
    /// The significance of the byte at `position` in a scalar of `bytes`.
    fn significance(&self, position: i64, bytes: i64) -> u32 {
        (if self.engine.unit.program.platform.big_endian { bytes - 1 - position } else { position })
            as u32
    }

    /// The scalar at a location, related to its cell if it is exactly one.
    pub fn read(&mut self, env: &Env, location: &Location, ty: IntType) -> Term {
        if let (Some(region), &[var]) = (location.certain(), &location.cells[..]) {
            let cell = &self.survey.cells[var];
            if !cell.is_summary
                && is_aligned(cell, region)
                && let Some(value) = env.get(var)
            {
                let term = if value.as_constant().is_some() {
                    value.clone().into()
                } else {
                    Term { value: value.clone(), form: Linear::var(var), cycle: None }
                };
                return term.cast(env, ty);
            }
        }
        if location.may_stray {
            return Value::top(ty).into();
        }
        let values = location.regions.iter().map(|region| self.read_region(env, region, ty));
        join_all(values).unwrap_or_else(|| Value::top(ty)).into()
    }

    /// A pointer that is read out of bounds keeps its targets. The pre-analysis supplies those, but
    /// for the registers that a table lists by number.
    pub fn addresses_in_table(
        &mut self,
        env: &Env,
        location: &Location,
        to: RegId,
    ) -> Option<Value> {
        let ty = self.eval.register_type(to);
        if !location.may_stray || !self.outline.addresses.contains(to.index()) {
            return None;
        }
        let values = location.regions.iter().map(|region| self.read_region(env, region, ty));
        join_all(values).filter(|value| value.choices().is_some())
    }

    pub fn read_region(&mut self, env: &Env, region: &Region, ty: IntType) -> Value {
        let (cells, program) = (&self.survey.cells, &self.engine.unit.program);
        let region = &Region { bytes: (ty.bits / 8).into(), ..*region };
        let under = cells.under(region);
        if region.object != self.engine.unit.io
            && under.iter().all(|&cell| cells[cell].content == Content::Fixed)
        {
            let table = self.engine.tables.entry((region.object, region.offsets, ty));
            return table
                .or_insert_with(|| initial::read(program, region.object, region.offsets, ty))
                .clone();
        }
        if under.iter().all(|&cell| is_aligned(&cells[cell], region)) {
            return join_all(under.iter().map(|&cell| self.engine.cell_value(env, cell).cast(ty)))
                .unwrap_or_else(|| Value::top(ty));
        }
        if under.len() > MOST_MIXED_CELLS {
            return Value::top(ty);
        }
        let mut bytes: SmallVec<[Int; 8]> = (0..region.bytes).map(|_| Int::top(BYTE)).collect();
        for position in 0..region.bytes {
            let byte = Region { offsets: region.offsets.shifted(position), bytes: 1, ..*region };
            // The cell of all other addresses overlaps those that have their own.
            let own = (region.object == self.engine.unit.io).then(|| cells.under(&byte));
            let parts = own
                .as_ref()
                .unwrap_or(&under)
                .iter()
                .filter_map(|&cell| Some((cell, cells[cell].region.overlap(&byte)?)))
                .flat_map(|(cell, places)| {
                    let whole = self.engine.cell_value(env, cell).as_int();
                    places.iter().map(move |place| (whole, place, cells[cell].region.bytes))
                });
            let parts =
                parts.map(|(whole, place, size)| whole.byte(self.significance(place, size)));
            bytes[self.significance(position, region.bytes) as usize] =
                parts.reduce(|all, part| all.join(&part)).unwrap_or(Int::top(BYTE));
        }
        Int::from_bytes(ty, &bytes).into()
    }

    /// Writes a scalar. A weak write leaves the old value possible too.
    pub fn write(&mut self, world: &mut World, location: &Location, term: &Term, is_weak: bool) {
        let is_certain = location.certain().is_some() && !is_weak;
        for region in &location.regions {
            self.write_region(world, region, term, is_certain);
        }
        self.write_enable_bits(&mut world.env, location, &term.value.as_int(), is_weak);
    }

    pub fn write_region(
        &mut self,
        world: &mut World,
        region: &Region,
        term: &Term,
        is_certain: bool,
    ) {
        let cells = &self.survey.cells;
        let region = &Region { bytes: (term.value.ty().bits / 8).into(), ..*region };
        for var in
            cells.under(region).into_iter().filter(|&var| cells[var].content == Content::Tracked)
        {
            let cell = &cells[var];
            let Some(old) = world.env.get(var) else { continue };
            let new = match cell.region.overlap(region).and_then(Offsets::single) {
                Some(0) if cell.region.bytes == region.bytes => {
                    term.clone().cast(&world.env, cell.ty)
                }
                Some(start) => {
                    Value::from(self.splice(old.as_int(), term.value.as_int(), start)).into()
                }
                None => Value::top(cell.ty).into(),
            };
            if is_certain && !cell.is_summary {
                set(&mut world.env, var, new);
            } else {
                self.update(&mut world.env, &[var], |_, old| old.join(&new.value));
            }
        }
    }

    /// `old` with `new` written over it, `start` bytes from its beginning.
    fn splice(&self, old: Int, new: Int, start: i64) -> Int {
        let (size, written) = (i64::from(old.ty().bits / 8), i64::from(new.ty().bits / 8));
        let mut bytes: SmallVec<[Int; 8]> =
            (0..size as u32).map(|significance| old.byte(significance)).collect();
        for position in start.max(0)..size.min(start + written) {
            bytes[self.significance(position, size) as usize] =
                new.byte(self.significance(position - start, written));
        }
        Int::from_bytes(old.ty(), &bytes)
    }

    /// Replaces the value of each tracked cell, which loses its relations.
    pub fn update(&self, env: &mut Env, cells: &[Var], change: impl Fn(&Cell, &Value) -> Value) {
        for &var in cells {
            if let Some(old) = env.get(var) {
                let new = change(&self.survey.cells[var], old);
                if new != *old || env.is_related(var) {
                    env.set(var, new);
                }
            }
        }
    }

    /// Gives cells any value.
    pub fn havoc(&mut self, world: &mut World, cells: impl Iterator<Item = Var>) {
        for var in cells {
            self.update(&mut world.env, &[var], |cell, _| cell.any_value());
            insert(&mut self.behaviour.effect.writes, [var]);
            self.spoil_probe(&world.env, var);
            world.dirty |= self.survey.clusters.rivals(var, true);
        }
    }
}
