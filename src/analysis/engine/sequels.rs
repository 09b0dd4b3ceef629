//! What follows one instruction: the rest of its call, analysed again from the states that pass it.
//!
//! An invariant joins all the ways to a place. A sequel has only those through its instruction, so it
//! knows which tests held there, which round of a loop that was, and which element was accessed.

use std::rc::Rc;

use smallvec::smallvec;

use super::flow::Flow;
use super::interpreter::Interpreter;
use super::origin::Origin;
use super::probe_vars::NUMBER;
use super::state::{Beginning, Engine};
use super::world::{World, Worlds};
use crate::analysis::facts::{Access, ActivationId, Event, EventKind, Site, Trace};
use crate::analysis::region::access_bytes;
use crate::analysis::types::{Pointee, pointee};
use crate::domain::{Congruence, Env, Int, Linear, gcd};
use crate::ir::{Action, BlockId, Instruction, ObjectId, Table};

pub struct Sequel {
    /// Those of the instruction itself.
    pub accesses: Vec<Rc<Access>>,
    /// The rest of its block.
    pub tail: Trace,
    pub blocks: Table<BlockId, Option<Trace>>,
    pub origin: Option<Origin>,
}

impl Engine<'_> {
    fn again<T>(
        &mut self,
        activation: ActivationId,
        work: impl FnOnce(&mut Interpreter, World) -> T,
    ) -> T {
        let Beginning { entry, clusters, phase } = &self.beginnings[&activation];
        let (entry, clusters) = (entry.clone(), *clusters);
        let outer = std::mem::replace(&mut self.phase, *phase);
        let function = self.activations[activation].function;
        let result = work(&mut Interpreter::new(self, function, clusters), entry);
        self.phase = outer;
        result
    }

    /// The invariant at the start of each block of an activation.
    pub fn inputs(&mut self, activation: ActivationId) -> Table<BlockId, Worlds> {
        self.again(activation, |interpreter, entry| {
            Flow::solve(interpreter, smallvec![(BlockId(0), smallvec![entry])]).inputs()
        })
    }

    /// One sequel for each world that reaches `site` from `input`, the start of its block.
    pub fn sequels(&mut self, site: Site, input: Worlds) -> Vec<Sequel> {
        self.again(site.activation, |interpreter, _| {
            let worlds = interpreter.instructions(site.block, 0..site.index as usize, input);
            worlds.into_iter().map(|world| interpreter.sequel(site, world)).collect()
        })
    }
}

/// Takes the accesses and calls of an instruction out of its events. The windows that remain follow it.
pub fn take_accesses(events: &mut Vec<Event>, index: u32) -> Vec<Rc<Access>> {
    let is_own = |event: &mut Event| {
        event.index < index || event.index == index && !matches!(event.kind, EventKind::Window(_))
    };
    let accesses = events.extract_if(.., is_own).filter_map(|event| match event.kind {
        EventKind::Access(access) if event.index == index => Some(access),
        _ => None,
    });
    accesses.collect()
}

impl Interpreter<'_, '_> {
    fn sequel(&mut self, Site { block, index, .. }: Site, mut world: World) -> Sequel {
        let (instructions, at) = (&self.body.blocks[block].instructions, index as usize);
        let origin = self.mark(&instructions[at].action, &mut world.env);
        self.origin = None;
        self.events.clear();
        self.loaded.clear();
        let worlds = self.instructions(block, at..at + 1, smallvec![world]);
        let accesses = take_accesses(&mut self.events, index);
        self.origin = origin;
        let worlds = self.instructions(block, at + 1..instructions.len(), worlds);
        let outcome = self.leave(block, worlds);
        let (_, blocks) = Flow::solve(self, outcome.edges).results();
        Sequel { accesses, tail: outcome.trace, blocks, origin }
    }

    /// The object and offset of a load or store, and its size. Leaves the states in which its indices
    /// are in bounds, since it reaches nothing in the others.
    fn target_of(&self, action: &Action, env: &mut Env) -> Option<(ObjectId, Linear, i128)> {
        let (Action::Load { from: place, .. } | Action::Store { to: place, .. }) = action else {
            return None;
        };
        let inside = self.eval.in_bounds(env, place.address)?;
        let pointer = self.eval.plain(&inside, place.address);
        let (None, &[(base, _)]) = (pointer.value.number(), pointer.value.addresses()) else {
            return None;
        };
        // Which bit-fields of a byte meet is left to their regions and bits.
        let (Pointee::Object(object), None) = (pointee(base), place.field) else { return None };
        *env = inside;
        Some((object, pointer.form, access_bytes(self.body, action)?.into()))
    }

    /// Keeps where an access goes in the origin variable: as an index, which octagons can relate.
    fn mark(&self, action: &Action, env: &mut Env) -> Option<Origin> {
        let (object, form, bytes) = self.target_of(action, env)?;
        let start = Some(form.offset().0).filter(|&start| start == form.offset().1)?;
        let scale = form.terms().iter().fold(0, |scale, term| gcd(scale, term.1)).max(1);
        let parts =
            form.terms().iter().map(|&(var, factor)| Linear::var(var).times(factor / scale));
        let index = parts.fold(Linear::constant(0), |sum, part| sum.plus(&part));
        let (low, high) = env.bounds(&index);
        let value = Int::range(NUMBER, low, high)?;
        env.assign(self.vars.origin(), value.into(), &index);
        Some(Origin { object, scale, start, bytes })
    }

    /// Runs an instruction of a sequel. The path ends at an access that is certainly of the origin's
    /// bytes, and one that certainly misses them is not shown.
    pub fn step_after(
        &mut self,
        origin: Origin,
        instruction: &Instruction,
        world: World,
        out: &mut Worlds,
    ) {
        let mut inside = world.env.clone();
        let target = self.target_of(&instruction.action, &mut inside);
        let is_known = inside.get(self.vars.origin()).is_some();
        let Some((_, form, bytes)) = target.filter(|it| it.0 == origin.object && is_known) else {
            return self.step(instruction, world, out);
        };
        let distance = Congruence { form: form.minus(&origin.offset(self.vars)), modulus: 0 };
        let (least, most) = world.env.bounds(&distance.form);
        let is_same = most <= 0 && least + bytes >= origin.bytes && inside == world.env;
        let may_meet = inside.may_be(&distance, [(1 - bytes, origin.bytes - 1)]);
        let (events, worlds, loaded) = (self.events.len(), out.len(), self.loaded.len());
        self.step(instruction, world, out);
        if is_same {
            out.truncate(worlds);
            self.loaded.truncate(loaded);
        } else if !may_meet {
            let windows: Vec<_> = self.events.drain(events..).collect();
            for window in windows.iter().filter_map(|event| event.kind.window()) {
                self.record(EventKind::Window(window.clone()));
            }
            self.record(EventKind::OtherAccess);
        }
    }
}
