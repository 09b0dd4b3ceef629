//! What I/O registers do that plain memory does not: the interrupt flag, enable bits, banks, and
//! the target's quirks.

use smallvec::SmallVec;

use super::access::Pending;
use super::interpreter::Interpreter;
use super::location::Location;
use super::memory::BYTE;
use super::world::{Mode, World, Worlds};
use crate::analysis::facts::{Access, Change, EventKind};
use crate::analysis::region::Region;
use crate::analysis::survey::cells::{Enable, OnWrite, Passing};
use crate::analysis::survey::effects::insert;
use crate::domain::{Env, Int, Lattice, Value, Var};

impl Interpreter<'_, '_> {
    /// Sends an access of a banked register to the banks that may be selected, once the handlers
    /// that change the selector have run.
    pub fn select_banks(&mut self, world: &mut World, location: &mut Location) {
        let cells = &self.survey.cells;
        let is_register = |region: &Region| region.object == self.engine.unit.io;
        if cells.selectors().is_empty() || !location.regions.iter().any(is_register) {
            return;
        }
        let (mut read, reliable) = (None, std::mem::take(&mut location.reliable));
        for (index, region) in std::mem::take(&mut location.regions).into_iter().enumerate() {
            location.regions.extend(cells.in_banks(region, |selector, bank| {
                let cell = cells.holding(selector);
                if read.replace(cell) != Some(cell) {
                    insert(&mut self.behaviour.effect.reads, [cell]);
                    self.let_handlers_run(world, self.survey.clusters.rivals(cell, false));
                }
                let value = self.engine.cell_value(&world.env, cell);
                value.as_int().hi() > selector.mask.into()
                    || value.meet(&Value::constant(BYTE, bank.into())).is_some()
            }));
            if index < reliable {
                location.reliable = location.regions.len();
            }
        }
        location.cells = location.regions.iter().flat_map(|region| cells.under(region)).collect();
    }

    /// The enable bits that an access reaches. A store leaves out those that it puts back as it read
    /// them, unless a handler can change one meanwhile.
    pub fn enable_bits(&self, world: &World, location: &Location, kept: u64) -> SmallVec<[Var; 4]> {
        let cells = &self.survey.cells;
        // The read may have been of another bank.
        let may_switch = location.regions.len() > 1
            && location
                .regions
                .iter()
                .filter_map(|region| cells.selector_of(region))
                .any(|cell| self.survey.clusters.rivals(cell, false) != 0);
        let is_contested = |bit: Var| {
            world.mode.is_open()
                && (may_switch || self.survey.effects.contested.contains(bit.0 as usize))
        };
        let changed = self.enable_bits_at(location).filter(|&(bit, enable, mask)| {
            enable.on_write == OnWrite::Clears
                || mask.is_none_or(|mask| kept & mask == 0)
                || is_contested(bit)
        });
        changed.map(|(bit, ..)| bit).collect()
    }

    /// The enable bits in the registers of a location, each with its place in the accessed scalar
    /// if that is known.
    fn enable_bits_at(
        &self,
        location: &Location,
    ) -> impl Iterator<Item = (Var, Enable, Option<u64>)> {
        let cells = &self.survey.cells;
        let is_big_endian = self.engine.unit.program.platform.big_endian;
        let shift = move |register| match &location.regions[..] {
            [region] => cells.shift_in(region, register, is_big_endian),
            regions => regions.iter().all(|region| region.bytes == 1).then_some(0),
        };
        location.cells.iter().flat_map(move |&register| {
            cells.enable_bits_of(register).map(move |(bit, enable)| {
                (bit, enable, shift(register).map(|shift| u64::from(enable.mask) << shift))
            })
        })
    }

    pub fn flag_value(&self, mode: Mode) -> Int {
        let mask = u64::from(self.survey.cells.flag.mask);
        if mode.is_on { Int::from_bits(BYTE, 0, mask) } else { Int::from_bits(BYTE, mask, 0) }
    }

    pub fn write_enable_bits(
        &mut self,
        env: &mut Env,
        location: &Location,
        written: &Int,
        is_weak: bool,
    ) {
        let is_certain = location.certain().is_some() && !is_weak;
        let bits = self.enable_bits_at(location).filter(|(bit, ..)| location.cells.contains(bit));
        for (bit, enable, mask) in bits.collect::<SmallVec<[_; 4]>>() {
            let is = |bits: u64| mask.is_some_and(|mask| bits & mask != 0);
            let (is_zero, is_one) = (is(written.zeros()), is(written.ones()));
            let (new, is_certain) = match enable.on_write {
                OnWrite::Stores if is_zero || is_one => {
                    (Value::constant(BYTE, is_one.into()), is_certain)
                }
                OnWrite::Stores => (self.survey.cells[bit].any_value(), is_certain),
                _ if is_zero => continue,
                on_write => {
                    let value = Value::constant(BYTE, (on_write == OnWrite::Sets).into());
                    (value, is_certain && is_one)
                }
            };
            if new.as_constant() == Some(1) {
                self.record(EventKind::Unmasked(bit));
            }
            self.update(
                env,
                &[bit],
                |_, old| if is_certain { new.clone() } else { old.join(&new) },
            );
        }
        let selectors = self.survey.cells.selectors().iter();
        for &(selector, mask) in selectors.filter(|(cell, _)| location.cells.contains(cell)) {
            // This drops its relations too: only its value selects a bank.
            self.update(env, &[selector], |_, value| {
                let (bits, mask) = (value.as_int(), u64::from(mask));
                if bits.hi() <= mask.into() {
                    return value.clone();
                }
                Int::from_bits(BYTE, bits.zeros() | !mask & 0xff, bits.ones() & mask).into()
            });
        }
    }

    /// Narrows a cell by a test of the value just loaded from it, where relations cannot: they carry
    /// neither a pointer's targets nor the bits of an I/O register.
    pub fn refine_loaded(
        cells: &crate::analysis::survey::cells::Cells,
        env: &mut Env,
        cell: Var,
        loaded: &Value,
    ) -> bool {
        let bits = loaded.as_int();
        let is_pointer = loaded.ty() == cells[cell].ty
            && (!loaded.addresses().is_empty() || loaded.as_constant() == Some(0));
        (!is_pointer || env.refine(cell, &loaded.clone().with_shared(false)))
            && cells.enable_bits_of(cell).all(|(bit, enable)| {
                let mask = u64::from(enable.mask);
                let is_clear = bits.zeros() & mask != 0 && !enable.clears_itself;
                bits.ones() & mask == 0 && !is_clear
                    || env.refine(bit, &Value::constant(BYTE, (!is_clear).into()))
            })
    }

    /// Performs the accesses that the hardware adds to one that has begun.
    pub fn add_side_effects(&mut self, world: &mut World, cause: &Pending) {
        let cells = &self.survey.cells;
        let sides = |region| cells.side_effects(region, cause.access.is_write);
        for side in cause.access.regions.iter().flat_map(sides) {
            let regions = [side.region].into_iter().collect();
            let location = Location {
                address: None,
                cells: cells.under(&side.region),
                regions,
                may_stray: false,
                reliable: 1,
            };
            let ones = cause.access.stored.as_ref().map_or(u64::MAX, |it| !it.as_int().zeros());
            let (may_set, may_clear) = match side.passing {
                _ if !side.is_write => (0, 0),
                Passing::Any => (u64::MAX, u64::MAX),
                Passing::Copies => (cause.access.change.may_set, cause.access.change.may_clear),
                Passing::OneToggles => (ones, ones),
                Passing::OneSets => (ones, 0),
                Passing::OneClears => (0, ones),
            };
            let access = Access {
                is_write: side.is_write,
                is_wide: side.is_interruptible,
                cause: Some((side.cause, cause.access.is_write)),
                change: Change { may_set, may_clear, ..Change::default() },
                found: None,
                stored: None,
                slot: None,
                ..cause.access.clone()
            };
            let pending = self.begin_at(world, location, access);
            self.finish(world, pending);
        }
    }

    /// Finishes a write, which may have changed the interrupt flag.
    pub fn finish_write(
        &mut self,
        mut world: World,
        pending: Pending,
        written: &Int,
        out: &mut Worlds,
    ) {
        let cells = &self.survey.cells;
        let reaches_flag = pending.location.cells.contains(&cells.flag_cell);
        let is_whole = pending.location.certain().is_some() && pending.location.cells.len() == 1;
        self.add_side_effects(&mut world, &pending);
        self.finish(&mut world, pending);
        let mask = if is_whole { u64::from(cells.flag.mask) } else { 0 };
        match (reaches_flag, written.zeros() & mask != 0, written.ones() & mask != 0) {
            (false, ..) => out.push(world),
            (true, false, false) => self.fork_on_flag(world, out),
            (true, _, is_on) => {
                let mode = Mode { is_on, is_doubtful: false, ..world.mode };
                self.change_mode(&mut world, mode);
                out.push(world);
            }
        }
    }

    /// Goes on both with interrupts on and with them off.
    pub fn fork_on_flag(&mut self, world: World, out: &mut Worlds) {
        for is_on in [false, true] {
            let mut world = world.clone();
            let mode = Mode { is_on, is_doubtful: !is_on, ..world.mode };
            self.change_mode(&mut world, mode);
            out.push(world);
        }
    }
}
