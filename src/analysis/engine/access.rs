//! Loads and stores among handlers (paper, §4.2 and §4.3).
//!
//! Handlers run before a shared access and after a shared store. After a load they wait until the
//! next shared access, so that a test of the loaded value first refines the variable itself.

use std::rc::Rc;

use smallvec::SmallVec;

use super::eval::Term;
use super::interpreter::{Interpreter, set};
use super::location::{Length, Location};
use super::world::{World, Worlds};
use crate::analysis::facts::{Access, Change, EventKind, Window};
use crate::analysis::survey::cells::{Cell, Content};
use crate::analysis::survey::clusters::ClusterSet;
use crate::analysis::survey::effects::insert;
use crate::analysis::update::{self, BitUse};
use crate::domain::{Lattice, Value, Var, VarSet};
use crate::ir::{Block, Exit, ExprId, Place, RegId};

/// After this many rounds of handlers within one write, its cells may hold any number.
const MOST_MIXES: u32 = 3;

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
    /// Resolves an access, and lets the handlers that conflict with it run first. A write says how it
    /// uses what it overwrites.
    pub fn begin(
        &mut self,
        world: &mut World,
        place: &Place,
        length: &Length,
        write: Option<BitUse>,
    ) -> Pending {
        self.assume_not_null(&mut world.env, place.address);
        let mut location = self.locate(&world.env, place.address, length, write.is_some());
        self.select_banks(world, &mut location);
        let usage = write.unwrap_or_default();
        location.cells.extend(self.enable_bits(world, &location, usage.kept));
        let changed = if write.is_some() { !usage.kept } else { 0 };
        let access = Access {
            is_write: write.is_some(),
            size: length.exact(),
            regions: SmallVec::new(),
            bits: self.field_bits(place, length),
            is_volatile: place.volatile,
            is_wide: self.engine.settings.is_wide(place, length.upper()),
            is_held: world.mode.holds > 0,
            is_stable: self.outline.stable_loads.contains(&self.position),
            is_apart: false,
            slot: None,
            rivals: 0,
            found: None,
            stored: None,
            change: Change { may_set: changed, may_clear: changed, usage },
            cause: None,
            window: None,
        };
        self.begin_at(world, location, access)
    }

    pub fn begin_at(
        &mut self,
        world: &mut World,
        location: Location,
        mut access: Access,
    ) -> Pending {
        self.spend(location.cells.len() / 8);
        let is_write = access.is_write;
        let effect = &mut self.behaviour.effect;
        insert(
            if is_write { &mut effect.writes } else { &mut effect.reads },
            location.cells.iter().copied(),
        );
        access.regions = location.regions[..location.reliable].into();
        access.rivals = location
            .cells
            .iter()
            .fold(0, |set, &cell| set | self.survey.clusters.rivals(cell, is_write));
        let is_cursor = |cell: &Var| self.survey.hints.is_cursor(cell.0 as usize);
        let unsettled = (!is_write && location.cells.iter().any(is_cursor))
            .then(|| (world.env.clone(), world.dirty));
        access.window = self.window(world, access.rivals);
        let may_mind = access.rivals & !world.watch.indifferent(&location.cells, is_write) != 0;
        // A read commutes with handlers that turn out not to write its cell. They wait, so that in
        // `head != tail` the first register still equals its cell when the two are compared.
        if let Some(before) = unsettled.filter(|_| !may_mind) {
            (world.env, world.dirty) = before;
        }
        let mut pending = Pending { location, access, is_torn: false, is_overwritten: false };
        let by_letter = self.engine.settings.type_bounds && self.is_ill_formed;
        if let Some(window) = pending
            .access
            .window
            .clone()
            .filter(|_| may_mind && (pending.access.is_wide || by_letter))
        {
            let effect = self.effect_of(&window);
            let reaches = |cells: &VarSet| {
                pending.location.cells.iter().any(|cell| cells.contains(cell.0 as usize))
            };
            pending.is_overwritten = reaches(&effect.writes);
            pending.is_torn = pending.is_overwritten || is_write && reaches(&effect.reads);
        }
        self.probe(&world.env, &mut pending);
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
        let unsettled =
            rivals & (world.dirty | !world.watch.indifferent(&location.cells, is_write));
        world.dirty |= unsettled;
        let cells = &self.survey.cells;
        let is_control = |cell: &Var| *cell != cells.flag_cell && cells.unmapped.contains(cell);
        if location.cells.first().is_some_and(is_control) {
            access.window.into_iter().for_each(|window| self.record(EventKind::Window(window)));
        } else if !access.regions.is_empty() && (is_used || access.is_volatile) {
            self.record(EventKind::Access(Rc::new(access)));
        } else if self.engine.settings.finds_gaps {
            access.window.into_iter().for_each(|window| self.record(EventKind::Window(window)));
            self.record(EventKind::OtherAccess);
        }
        if is_unbounded {
            self.let_handlers_run(world, world.dirty);
        } else if is_write && is_followed && !self.is_last_of_handler() {
            self.let_handlers_run(world, unsettled);
        }
    }

    /// Whether a handler returns right after this instruction. What would interrupt it there does the
    /// same by running after it.
    fn is_last_of_handler(&self) -> bool {
        let (block, index) = self.position;
        let block = &self.body.blocks[block];
        let returns = |block: &Block| matches!(block.exit, Exit::Return(_));
        let is_next = matches!(block.exit, Exit::Goto(next) if self.body.blocks[next].instructions.is_empty() && returns(&self.body.blocks[next]));
        index + 1 == block.instructions.len()
            && (returns(block) || is_next)
            && self.survey.is_only_a_handler[self.function]
    }

    pub fn load(&mut self, world: &mut World, to: RegId, from: &Place) {
        let ty = self.eval.register_type(to);
        let mut pending = self.begin(world, from, &Length::exactly((ty.bits / 8).into()), None);
        let location = &pending.location;
        let mut term = if location.certain().is_some()
            && location.cells[..] == [self.survey.cells.flag_cell]
        {
            Value::from(self.flag_value(world.mode).cast(ty)).into()
        } else if let Some(addresses) = self.addresses_in_table(&world.env, location, to) {
            addresses.into()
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
        let is_shared = |&cell: &Var| {
            self.survey.clusters.rivals(cell, true) != 0
                && self.survey.cells[cell].content == Content::Tracked
        };
        if location.cells.iter().any(is_shared) {
            term.value = term.value.with_shared(true);
        }
        let cell = location.cells.first().copied().filter(|&cell| {
            location.certain() == Some(&self.survey.cells[cell].region)
                && (!pending.is_torn || is_pointer(&term.value))
                && !self.is_loose
        });
        self.loaded.push(cell.map(|cell| (to, cell)));
        set(&mut world.env, self.vars.register(to), term);
        self.add_side_effects(world, &pending);
        self.finish(world, pending);
    }

    pub fn store(&mut self, mut world: World, to: &Place, value: ExprId, out: &mut Worlds) {
        let known = |expr| {
            let bits = self.eval.value(&world.env, expr).as_int();
            (bits.zeros(), bits.ones())
        };
        let usage = update::of_store(
            self.body,
            &self.body.blocks[self.position.0].instructions,
            self.position.1,
            &known,
        );
        let mut pending = self.begin(
            &mut world,
            to,
            &Length::exactly(self.body.exprs[value].ty.bytes()),
            Some(usage),
        );
        let mut term = self.eval.term(&world.env, value);
        let change = &mut pending.access.change;
        change.may_set &= !term.value.as_int().zeros();
        change.may_clear &= !term.value.as_int().ones();
        if pending.access.rivals != 0 {
            pending.access.found =
                Some(self.read(&world.env, &pending.location, term.value.ty()).value);
        }
        pending.access.stored = Some(term.value.clone());
        let is_torn = pending.is_torn && self.can_mix(&world, &mut pending, &term);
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
        self.finish_write(world, pending, &term.value.as_int(), out);
    }

    /// Whether a store that handlers interrupt can show, or leave, a value that nobody wrote.
    fn can_mix(&mut self, world: &World, pending: &mut Pending, term: &Term) -> bool {
        let Pending { location, access, .. } = pending;
        let Some(found) = &mut access.found else { return false };
        let both = found.join(&term.value);
        if is_pointer(&both) && !self.engine.settings.type_bounds {
            return false;
        }
        if both.varying_bytes().count_ones() != 1 {
            return both.varying_bytes() != 0;
        }
        // The new value shows with that one byte. A handler may answer it before the others are written.
        let mut early = world.clone();
        self.write(&mut early, location, term, false);
        early.dirty |= access.rivals;
        self.window(&mut early, access.rivals);
        let answered = self.read(&early.env, location, term.value.ty()).value;
        let can_mix = both.join(&answered).varying_bytes().count_ones() > 1;
        if can_mix {
            *found = found.join(&answered);
        }
        can_mix
    }

    /// Lets handlers see a write half done: the cells hold old and new values, and any mix of them.
    /// What handlers write on seeing that is mixed in by the bytes that remain, and seen in turn.
    pub fn interrupt_write(&mut self, world: &mut World, pending: &mut Pending) {
        let cells = &pending.location.cells;
        for round in 0..=MOST_MIXES {
            let mix = |cell: &Cell, old: &Value| match old.torn() {
                mixed if round == MOST_MIXES && !is_pointer(old) => mixed.join(&cell.any_value()),
                mixed => mixed,
            };
            self.update(&mut world.env, cells, mix);
            world.dirty |= pending.access.rivals;
            pending.access.window = self.window(world, pending.access.rivals);
            if let Some(window) = pending.access.window.as_ref().filter(|_| !pending.is_overwritten)
            {
                let writes = self.effect_of(window).writes;
                pending.is_overwritten = cells.iter().any(|cell| writes.contains(cell.0 as usize));
            }
            let mut values = cells.iter().filter_map(|&cell| world.env.get(cell));
            if !pending.is_overwritten || values.all(|value| value.torn().leq(value)) {
                return;
            }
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

/// Whether a value is null or an address. A torn one is reported, and then taken for a whole one.
fn is_pointer(value: &Value) -> bool {
    !value.addresses().is_empty()
        && value.number().is_none_or(|number| number.as_constant() == Some(0))
}
