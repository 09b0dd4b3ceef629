//! Proves that no handler touches the very bytes of an access, as when it owns a slot of a ring.
//!
//! The offset of the access is a function of registers, which no handler changes. So the window's
//! state, with that offset in a variable of its own, covers every state in which a handler can start
//! during the access. The handlers that use the array are analysed once more on it. The calls that
//! it concerns carry the probe along, and the first access that can overlap it ends the search.

use std::cell::LazyCell;

use smallvec::SmallVec;

use super::access::Pending;
use super::eval::Evaluator;
use super::interpreter::Interpreter;
use super::location::Location;
use super::probe_vars::Purpose;
use super::state::Engine;
use crate::analysis::facts::{Slot, Window};
use crate::analysis::region::Region;
use crate::analysis::survey::effects::{Effect, insert};
use crate::domain::{Arith, Congruence, Env, Linear, Value, Var};
use crate::ir::{ExprId, FunctionId};

/// More distances than this are tried as one range.
const MOST_DISTANCES: i64 = 8;

/// What a probe covers.
#[derive(Clone, Copy)]
enum Extent {
    /// The whole element of an array, if the access is to a part of one.
    Element,
    Access,
}

impl Engine<'_> {
    /// Whether the handlers of `window` provably miss a slot that `function` accesses.
    pub fn is_apart(
        &mut self,
        function: FunctionId,
        window: &Window,
        slot: &Slot,
        is_write: bool,
    ) -> bool {
        let (eval, probe) = (self.evaluator(function), self.vars.probe());
        // The fields of a slot are mostly accessed together, and then share the answer for all of it.
        let probed = [Extent::Element, Extent::Access].map(|extent| {
            LazyCell::new(move || with_probe(&eval, &window.state, slot, extent, is_write))
        });
        self.handlers_of(window).all(|handler| {
            let own = self.enter_handler(handler, &window.state, window.gate);
            if !own.is_some_and(|own| own.behaviour.effect.minds(&slot.cells, is_write)) {
                return true;
            }
            probed.iter().filter_map(|state| state.as_ref()).any(|state| {
                let summary = self.enter_handler(handler, state, window.gate);
                !summary.is_some_and(|summary| probe.is_hit_by(&summary.behaviour.effect))
            })
        })
    }
}

/// The cells of `env` and a probe for `slot`, if its offset is tied to them.
fn with_probe(
    eval: &Evaluator,
    env: &Env,
    slot: &Slot,
    extent: Extent,
    is_write: bool,
) -> Option<Env> {
    let probe = eval.vars.probe();
    let pointer = eval.plain(env, slot.address);
    let (None, [(_, offset)]) = (pointer.value.number(), pointer.value.addresses()) else {
        return None;
    };
    let (before, bytes) = match (extent, i128::from(slot.bytes), i128::from(offset.stride())) {
        (Extent::Access, bytes, _) => (0, bytes),
        (Extent::Element, bytes, stride) if bytes < stride && offset.lo() >= 0 => {
            (Some(offset.lo() % stride).filter(|before| before + bytes <= stride)?, stride)
        }
        (Extent::Element, ..) => return None,
    };
    let start = Value::from(*offset).arith(Arith::Sub, &Value::constant(offset.ty(), before));
    let mut congruences = congruences(eval, env, slot.address)
        .into_iter()
        .map(|own| Congruence { form: own.form.shifted(-before), ..own });
    let mut env = env.clone();
    env.assign_congruent(probe.offset, start, &pointer.form.shifted(-before), &congruences.next()?);
    for Congruence { form, modulus } in congruences {
        let distance = Congruence { form: form.minus(&Linear::var(probe.offset)), modulus };
        env.assume_congruent(&distance, 0, 0).then_some(())?;
    }
    env.remove_from(eval.vars.ghost(0), &|var| var == probe.offset);
    probe.aim(&mut env, slot.object, bytes, if is_write { Purpose::Write } else { Purpose::Read });
    let is_tied = env.relations().any(|vars| vars.len() > 1 && vars.contains(&probe.offset));
    is_tied.then_some(env)
}

/// What is known of an offset: a form, in which an index within a slot may be just a range, and
/// what it is congruent to where it wraps.
fn congruences(eval: &Evaluator, env: &Env, address: ExprId) -> SmallVec<[Congruence; 2]> {
    let pointer = eval.plain(env, address);
    let mut all = SmallVec::new();
    if pointer.value.number().is_none() {
        all.extend(eval.congruence(env, address, &pointer));
        let plain = Congruence { form: pointer.form.clone(), modulus: 0 };
        all.extend(Some(plain).filter(|plain| pointer.is_related() && !all.contains(plain)));
    }
    all
}

/// The slot that an access goes to, if it has a choice of places within one object.
fn slot_of(location: &Location) -> Option<Slot> {
    let object = location.regions.first().filter(|_| location.certain().is_none())?.object;
    location.regions.iter().all(|region| region.object == object).then_some(())?;
    Some(Slot {
        address: location.address?,
        object,
        bytes: location.regions.iter().map(|region| region.bytes).max()?,
        cells: location.cells.clone(),
    })
}

impl Interpreter<'_, '_> {
    /// Clears an access of being torn if the handlers of its window provably miss it. No value
    /// depends on the answer for an atomic access, so that waits for the final invariants. In a
    /// handler that is itself being probed, it answers that probe instead.
    pub fn probe(&mut self, env: &Env, pending: &mut Pending) {
        let (probe, access) = (self.vars.probe(), &mut pending.access);
        if probe.is_for(Purpose::Filter, env) {
            let address =
                pending.location.address.filter(|_| access.size.is_some_and(|it| it <= 8));
            let inside = address.and_then(|address| self.eval.in_bounds(env, address));
            if !self.may_hit(inside.as_ref().unwrap_or(env), &pending.location) {
                access.regions.clear();
            }
            return;
        }
        if probe.is_in(env) {
            let is_read = probe.is_for(Purpose::Read, env);
            if (access.is_write || !is_read) && self.may_hit(env, &pending.location) {
                self.hit_probe();
            }
            return;
        }
        // Only the search for gaps minds a handler that reads what an atomic access writes.
        let minds_readers = self.engine.settings.finds_gaps && access.is_write;
        let has_rival = |&cell: &Var| self.survey.clusters.rivals(cell, minds_readers) != 0;
        let is_worthwhile = (pending.is_torn
            || !access.is_wide && pending.location.cells.iter().any(has_rival))
            && !self.engine.settings.type_bounds
            && !self.engine.is_exhausted();
        let Some(window) = access.window.as_ref().filter(|_| is_worthwhile) else { return };
        let Some(slot) = slot_of(&pending.location) else { return };
        if !pending.is_torn {
            access.slot = Some(Box::new(slot));
        } else if self.engine.is_apart(self.function, window, &slot, access.is_write) {
            (access.is_apart, pending.is_torn, pending.is_overwritten) = (true, false, false);
        }
    }

    /// Answers a probe for a write to a whole cell that is no access.
    pub fn spoil_probe(&mut self, env: &Env, cell: Var) {
        let (probe, object) = (self.vars.probe(), self.survey.cells[cell].region.object);
        if probe.region(env, object).is_some() && !probe.is_for(Purpose::Filter, env) {
            self.hit_probe();
        }
    }

    fn hit_probe(&mut self) {
        insert(&mut self.behaviour.effect.reads, [self.vars.probe().offset]);
    }

    /// Whether nothing more is to be learnt from this call.
    pub fn is_over(&self) -> bool {
        self.engine.has_given_up() || self.vars.probe().is_hit_by(&self.behaviour.effect)
    }

    /// What the handlers that can run in a window access there.
    pub fn effect_of(&mut self, window: &Window) -> Effect {
        let effect = self.engine.effect_of(window);
        if self.vars.probe().is_hit_by(&effect) {
            self.hit_probe();
        }
        effect
    }

    fn may_hit(&self, env: &Env, location: &Location) -> bool {
        let probe = self.vars.probe();
        let overlap = |region: &Region| probe.region(env, region.object)?.overlap(region);
        location.regions.iter().filter_map(overlap).any(|distances| {
            let offsets = location.address.map(|address| congruences(&self.eval, env, address));
            offsets.into_iter().flatten().all(|Congruence { form, modulus }| {
                let distance = Congruence { form: form.minus(&Linear::var(probe.offset)), modulus };
                if distances.count() > MOST_DISTANCES {
                    return env
                        .may_be(&distance, [(distances.first.into(), distances.last.into())]);
                }
                env.may_be(&distance, distances.iter().map(|at| (at.into(), at.into())))
            })
        })
    }
}
