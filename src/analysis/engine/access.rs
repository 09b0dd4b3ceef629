//! Loads and stores among handlers (paper, §4.2 and §4.3).
//!
//! Handlers run before a shared access and after a shared store. After a load they wait until the
//! next shared access, so that a test of the loaded value first refines the variable itself.

use std::rc::Rc;

use super::eval::Term;
use super::interpreter::{Interpreter, set};
use super::locate::{Length, Location};
use super::memory::BYTE;
use super::world::{Mode, World, Worlds};
use crate::analysis::facts::{Access, EventKind, Window};
use crate::analysis::survey::cells::Content;
use crate::analysis::survey::clusters::ClusterSet;
use crate::analysis::survey::effects::insert;
use crate::domain::{Int, Lattice, Value, VarSet};
use crate::ir::{ExprId, Place, RegId};

/// An access that has begun.
pub struct Pending {
    pub location: Location,
    pub access: Access,
    /// A handler can come in the middle of it and reach the same cells, with a write on one side.
    pub is_torn: bool,
    /// That handler writes.
    pub is_overwritten: bool,
}

impl Interpreter<'_, '_> {
    /// Resolves an access, and lets the handlers that conflict with it run first.
    pub fn begin(
        &mut self,
        world: &mut World,
        place: &Place,
        length: &Length,
        is_write: bool,
    ) -> Pending {
        let location = self.locate(&world.env, place.address, length, is_write);
        let rivals = location
            .cells
            .iter()
            .fold(0, |set, &cell| set | self.survey.clusters.rivals(cell, is_write));
        let effect = &mut self.behaviour.effect;
        insert(
            if is_write { &mut effect.writes } else { &mut effect.reads },
            location.cells.iter().copied(),
        );
        let access = Access {
            is_write,
            size: length.exact(),
            regions: location.regions[..location.reliable].into(),
            bits: self.field_bits(place, length),
            is_volatile: place.volatile,
            is_wide: !place.atomic && length.upper() > self.engine.settings.atomic_bytes.into(),
            is_held: world.mode.holds > 0,
            is_stable: self.outline.stable_loads.contains(&self.position),
            rivals,
            found: None,
            stored: None,
            window: self.window(world, rivals),
        };
        let mut pending = Pending { location, access, is_torn: false, is_overwritten: false };
        let by_letter = self.engine.settings.type_bounds && self.is_ill_formed;
        if let Some(window) =
            pending.access.window.clone().filter(|_| pending.access.is_wide || by_letter)
        {
            let effect = self.engine.effect_of(&window);
            let reaches = |cells: &VarSet| {
                pending.location.cells.iter().any(|cell| cells.contains(cell.0 as usize))
            };
            pending.is_overwritten = reaches(&effect.writes);
            pending.is_torn = pending.is_overwritten || is_write && reaches(&effect.reads);
        }
        pending
    }

    fn field_bits(&self, place: &Place, length: &Length) -> u64 {
        let Some(field) = place.field.filter(|field| field.offset + field.width < 64) else {
            return u64::MAX;
        };
        let ones = (1 << field.width) - 1;
        let is_big_endian = self.engine.unit.program.platform.big_endian;
        ones << if is_big_endian {
            8 * length.least as u8 - field.offset - field.width
        } else {
            field.offset
        }
    }

    /// Records an access. After a write, the handlers run that can see it.
    pub fn finish(&mut self, world: &mut World, pending: Pending) {
        let Pending { location, access, is_torn, .. } = pending;
        let is_unbounded = is_torn && self.engine.settings.type_bounds;
        if is_unbounded {
            self.havoc(world, location.cells.iter().copied());
        }
        let is_followed =
            location.cells.iter().any(|&cell| self.survey.cells[cell].content == Content::Tracked);
        let (rivals, is_write) = (access.rivals, access.is_write);
        let is_used =
            location.cells.iter().any(|&cell| self.survey.clusters.rivals(cell, true) != 0);
        world.dirty |= rivals;
        if !access.regions.is_empty() && (is_used || access.is_volatile) {
            self.record(EventKind::Access(Rc::new(access)));
        }
        if is_unbounded {
            self.let_handlers_run(world, world.dirty);
        } else if is_write && is_followed {
            self.let_handlers_run(world, rivals);
        }
    }

    pub fn load(&mut self, world: &mut World, to: RegId, from: &Place) {
        let ty = self.eval.register_type(to);
        let mut pending = self.begin(world, from, &Length::exactly((ty.bits / 8).into()), false);
        let location = &pending.location;
        let mut term = if location.certain().is_some()
            && location.cells[..] == [self.survey.cells.flag_cell]
        {
            let mask = u64::from(self.survey.cells.flag.mask);
            let flag = if world.mode.is_on {
                Int::from_bits(BYTE, 0, mask)
            } else {
                Int::from_bits(BYTE, mask, 0)
            };
            Value::from(flag.cast(ty)).into()
        } else {
            self.read(&world.env, location, ty)
        };
        pending.access.found = Some(term.value.clone());
        if pending.is_torn && self.engine.settings.type_bounds {
            term = Value::top(ty).join(&term.value).into();
        } else if pending.is_torn
            && !pending.access.is_stable
            && term.value.varying_bytes().count_ones() > 1
        {
            term = term.value.torn().into();
        } else if self.is_loose {
            term = term.value.into();
        }
        let is_shared = |&cell: &crate::domain::Var| {
            self.survey.clusters.rivals(cell, true) != 0
                && self.survey.cells[cell].content == Content::Tracked
        };
        if location.cells.iter().any(is_shared) {
            term.value = term.value.with_shared(true);
        }
        let cell = location.cells.first().copied().filter(|&cell| {
            location.certain() == Some(&self.survey.cells[cell].region)
                && !pending.is_torn
                && !self.is_loose
        });
        self.loaded.push(cell.map(|cell| (to, cell)));
        set(&mut world.env, self.vars.register(to), term);
        self.finish(world, pending);
    }

    pub fn store(&mut self, mut world: World, to: &Place, value: ExprId, out: &mut Worlds) {
        let mut pending =
            self.begin(&mut world, to, &Length::exactly(self.body.exprs[value].ty.bytes()), true);
        let term = self.eval.term(&world.env, value);
        if pending.access.rivals != 0 {
            pending.access.found =
                Some(self.read(&world.env, &pending.location, term.value.ty()).value);
        }
        pending.access.stored = Some(term.value.clone());
        let differs = pending
            .access
            .found
            .as_ref()
            .map_or(0, |found| found.join(&term.value).varying_bytes());
        let mut term = term;
        let is_torn = pending.is_torn && differs.count_ones() > 1;
        if is_torn {
            self.write(&mut world, &pending.location, &term, true);
            self.interrupt_write(&mut world, &mut pending);
            term = self.eval.term(&world.env, value);
        }
        if is_torn && pending.is_overwritten {
            self.update(&mut world.env, &pending.location.cells, |_, old| old.torn());
        } else {
            self.write(&mut world, &pending.location, &term, self.is_loose);
        }
        self.finish_write(world, pending, &term, out);
    }

    /// Lets handlers see a write half done: the cells hold old and new values, and any mix of them.
    pub fn interrupt_write(&mut self, world: &mut World, pending: &mut Pending) {
        self.update(&mut world.env, &pending.location.cells, |_, old| old.torn());
        world.dirty |= pending.access.rivals;
        pending.access.window = self.window(world, pending.access.rivals);
    }

    /// Finishes a write, which may have changed the interrupt flag.
    pub fn finish_write(
        &mut self,
        mut world: World,
        pending: Pending,
        written: &Term,
        out: &mut Worlds,
    ) {
        let cells = &self.survey.cells;
        if !pending.location.cells.contains(&cells.flag_cell) {
            self.finish(&mut world, pending);
            return out.push(world);
        }
        let (mask, bits) = (u64::from(cells.flag.mask), written.value.as_int());
        let is_whole = pending.location.certain().is_some() && pending.location.cells.len() == 1;
        let possible = [
            (false, !is_whole || bits.ones() & mask == 0),
            (true, !is_whole || bits.zeros() & mask == 0),
        ];
        self.finish(&mut world, pending);
        for (is_on, _) in possible.into_iter().filter(|(_, is_possible)| *is_possible) {
            let mut world = world.clone();
            let mode = Mode { is_on, ..world.mode };
            self.change_mode(&mut world, mode);
            out.push(world);
        }
    }

    /// Brings `clusters` to their fixed point if handlers can run, and returns that state.
    pub fn window(&mut self, world: &mut World, clusters: ClusterSet) -> Option<Rc<Window>> {
        world.mode.is_open().then(|| self.settle(world, clusters)).flatten()
    }

    pub fn let_handlers_run(&mut self, world: &mut World, clusters: ClusterSet) {
        if let Some(window) = self.window(world, clusters) {
            self.record(EventKind::Window(window));
        }
    }
}
