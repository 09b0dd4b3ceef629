//! Accesses of blocks of memory: struct assignment, `memcpy`, `memset` and their kin.

use super::access::Pending;
use super::interpreter::Interpreter;
use super::location::Length;
use super::memory::{BYTE, join_all};
use super::world::{World, Worlds};
use crate::analysis::region::{Offsets, Region};
use crate::analysis::survey::cells::Cell;
use crate::analysis::update::BitUse;
use crate::domain::{Env, Int, IntType, Lattice, Value};
use crate::ir::{ExprId, Extent, Place, RegId};

/// A longer copy leaves unknown values.
const LONGEST_EXACT_COPY: i64 = 256;

impl Interpreter<'_, '_> {
    fn length(&self, env: &Env, extent: Extent) -> Length {
        let most = extent.limit().map(|bytes| {
            let term = self.eval.term(env, bytes);
            let ty = IntType { signed: false, ..term.value.ty() };
            if term.is_number() { term.cast(env, ty) } else { Value::top(ty).into() }
        });
        let least = most
            .as_ref()
            .filter(|_| matches!(extent, Extent::Exactly(_)))
            .map_or(0, |most| most.value.measure().0);
        Length {
            least: least.min(u32::MAX.into()) as i64,
            most,
            may_stop: !matches!(extent, Extent::Exactly(_)),
        }
    }

    pub fn scan(&mut self, world: &mut World, to: RegId, from: &Place, extent: Extent) {
        let pending = self.begin(world, from, &self.length(&world.env, extent), None);
        let value = Value::top(self.eval.register_type(to)).with_shared(pending.access.rivals != 0);
        world.env.set(self.vars.register(to), value);
        self.add_side_effects(world, &pending);
        self.finish(world, pending);
    }

    pub fn fill(
        &mut self,
        mut world: World,
        to: &Place,
        byte: ExprId,
        extent: Extent,
        out: &mut Worlds,
    ) {
        let length = self.length(&world.env, extent);
        let byte = self.eval.value(&world.env, byte).as_int().cast(BYTE);
        let pending = self.begin(&mut world, to, &length, Some(BitUse::default()));
        let whole = pending
            .location
            .certain()
            .copied()
            .map(|region| Region { bytes: region.bytes.min(length.least), ..region });
        self.write_block(world, pending, out, |this, world, pending, is_weak| {
            this.update(&mut world.env, &pending.location.cells, |cell, old| {
                let filled =
                    Value::from(Int::from_bytes(cell.ty, &[byte; 8][..cell.region.bytes as usize]));
                if cell.is_enable {
                    cell.any_value()
                } else if !is_weak && whole.is_some_and(|whole| is_inside(cell, &whole)) {
                    filled
                } else if old.addresses().is_empty() {
                    old.join(&filled).torn()
                } else {
                    old.join(&filled)
                }
            });
        });
    }

    pub fn copy(
        &mut self,
        mut world: World,
        to: &Place,
        from: &Place,
        extent: Extent,
        out: &mut Worlds,
    ) {
        let length = self.length(&world.env, extent);
        let source = self.begin(&mut world, from, &length, None);
        let pending = self.begin(&mut world, to, &length, Some(BitUse::default()));
        let pieces = self.pieces(&world.env, &source, &pending, &length);
        self.add_side_effects(&mut world, &source);
        self.finish(&mut world, source);
        self.write_block(world, pending, out, |this, world, pending, is_weak| {
            let Some(pieces) = &pieces else {
                return this.update(&mut world.env, &pending.location.cells, |cell, old| {
                    old.join(&cell.any_value())
                });
            };
            this.write_enable_bits(&mut world.env, &pending.location, &Int::top(BYTE), true);
            let is_certain = !is_weak && pending.location.certain().is_some();
            for (region, (start, value)) in pending
                .location
                .regions
                .iter()
                .flat_map(|region| pieces.iter().map(move |piece| (region, piece)))
            {
                this.write_region(
                    world,
                    &Region { offsets: region.offsets.shifted(*start), ..*region },
                    &value.clone().into(),
                    is_certain,
                );
            }
        });
    }

    /// The values that a copy of fixed length moves, cut up as the destination's cells are.
    fn pieces(
        &mut self,
        env: &Env,
        source: &Pending,
        destination: &Pending,
        length: &Length,
    ) -> Option<Vec<(i64, Value)>> {
        let bytes = length
            .exact()
            .filter(|&bytes| bytes <= LONGEST_EXACT_COPY && !source.location.may_stray)?;
        let first = destination.location.regions.first()?;
        let cells = &self.survey.cells;
        let is_shared = source.access.rivals != 0;
        let mut pieces = Vec::new();
        let mut start = 0;
        while start < bytes {
            let byte =
                Region { offsets: Offsets::at(first.offsets.first + start), bytes: 1, ..*first };
            let starts_here = |cell: &&Cell| {
                cell.region.overlap(&byte) == Some(Offsets::at(0))
                    && start + cell.region.bytes <= bytes
            };
            let ty = cells
                .under(&byte)
                .iter()
                .map(|&cell| &cells[cell])
                .find(starts_here)
                .map_or(BYTE, |cell| cell.ty);
            let read = |region: &Region| {
                self.read_region(
                    env,
                    &Region { offsets: region.offsets.shifted(start), ..*region },
                    ty,
                )
            };
            let value = join_all(source.location.regions.iter().map(read))?;
            let value = match (source.is_torn, self.engine.settings.type_bounds) {
                (true, true) => value.join(&Value::top(ty)),
                (true, false) => value.torn(),
                (false, _) => value,
            };
            pieces.push((start, if is_shared { value.with_shared(true) } else { value }));
            start += i64::from(ty.bits / 8);
        }
        Some(pieces)
    }

    /// `write` does the writing, weakly if it is told to.
    fn write_block(
        &mut self,
        mut world: World,
        mut pending: Pending,
        out: &mut Worlds,
        write: impl Fn(&mut Self, &mut World, &Pending, bool),
    ) {
        if pending.is_torn {
            write(self, &mut world, &pending, true);
            self.interrupt_write(&mut world, &mut pending);
        }
        if pending.is_overwritten {
            self.update(&mut world.env, &pending.location.cells, |_, old| old.torn());
        } else {
            write(self, &mut world, &pending, self.is_loose);
        }
        self.finish_write(world, pending, &Int::top(BYTE), out);
    }
}

fn is_inside(cell: &Cell, whole: &Region) -> bool {
    let (places, start) = (cell.region.offsets, whole.offsets.first);
    start <= places.first && places.last + cell.region.bytes <= start + whole.bytes
}
