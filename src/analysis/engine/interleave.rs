//! Runs handlers to a fixed point, in any order and number (paper, §4.2).

use std::cell::OnceCell;
use std::rc::Rc;

use super::guide::Guide;
use super::interpreter::Interpreter;
use super::localize::Carry;
use super::memo::{Closure, Summary};
use super::state::Engine;
use super::world::{Growth, Mode, World};
use crate::analysis::facts::{EventKind, Gate, Window};
use crate::analysis::prepare::HandlerId;
use crate::analysis::survey::clusters::{ClusterSet, members};
use crate::analysis::survey::effects::{Effect, insert};
use crate::analysis::survey::fences::is_fenced;
use crate::domain::{Env, VarSet};

impl Interpreter<'_, '_> {
    /// Brings `clusters` to their fixed point, whatever the mode, and returns that state.
    pub fn settle(&mut self, world: &mut World, clusters: ClusterSet) -> Option<Rc<Window>> {
        let clusters = clusters & self.clusters;
        let dirty = clusters & world.dirty;
        for cluster in members(dirty) {
            let closure = self.engine.close(cluster, &mut world.env, world.mode.gate);
            self.behaviour.effect.add(&closure.effect);
            world.watch.set(cluster, closure.effect.clone());
        }
        world.dirty &= !clusters;
        (clusters != 0).then(|| {
            Rc::new(Window {
                state: world.env.clone(),
                clusters,
                gate: world.mode.gate,
                is_settled_here: dirty != 0,
                direct: OnceCell::new(),
                runs: OnceCell::new(),
            })
        })
    }

    pub fn settle_and_record(&mut self, world: &mut World, clusters: ClusterSet) {
        if let Some(window) = self.settle(world, clusters) {
            self.record(EventKind::Window(window));
        }
    }

    /// Lets every handler run, even those that are known to be settled.
    pub fn run_all_handlers(&mut self, world: &mut World) {
        if world.mode.is_open() {
            world.dirty |= self.clusters;
            self.loaded.clear();
            self.settle_and_record(world, self.clusters);
        }
    }

    /// Handlers run right before they are shut out, and right after they are let in.
    pub fn change_mode(&mut self, world: &mut World, mode: Mode) {
        if mode.is_on && !world.mode.is_on {
            self.record(EventKind::Enabled);
        }
        if mode.is_open() != world.mode.is_open() {
            let (block, index) = self.position;
            let is_fenced = is_fenced(&self.body.blocks[block].instructions, index);
            self.settle_and_record(
                world,
                world.dirty | if is_fenced { 0 } else { self.survey.clusters.loose },
            );
            self.behaviour.opens |= mode.is_open();
        }
        world.mode = Mode { is_fresh: mode.is_fresh && !mode.is_on, ..mode };
    }
}

impl<'a> Engine<'a> {
    fn close(&mut self, cluster: usize, env: &mut Env, gate: Gate) -> Rc<Closure> {
        let footprint = if self.settings.localize {
            &self.survey.clusters.clusters[cluster].footprint
        } else {
            &self.everything[1]
        };
        let carry = if self.is_exhausted() { Carry::Nothing } else { Carry::Related };
        let passed = self.pass(env, footprint, 0, carry);
        let key = (cluster, gate, passed.env.clone());
        let inner = self.phase_in(env);
        let memoizes = self.memoizes();
        let summaries = &mut self.summaries;
        let before = summaries.assumptions;
        let known = memoizes.then(|| summaries.closures.get(&key, &mut summaries.assumptions));
        let closure = known.flatten().unwrap_or_else(|| {
            let phase = std::mem::replace(&mut self.phase, inner);
            let closure = Rc::new(self.fixed_point(cluster, &passed.env, gate));
            self.phase = phase;
            let is_provisional = self.summaries.is_provisional(before);
            self.summaries.closures.insert(key, closure.clone(), is_provisional);
            closure
        });
        // Even where the handlers leave their part as it was, they may break its relations to the rest.
        if closure.exit != closure.entry || passed.is_cut {
            let mut settled = env.clone();
            // The closure includes the state itself, so the two always have something in common.
            if passed.put_back(&mut settled, &closure.entry, &closure.exit, &closure.effect.writes)
            {
                *env = settled;
            }
        }
        closure
    }

    /// Adds to `into` the result of one run of `handler` on `state`. Returns what that run accesses.
    fn run_once(&mut self, handler: HandlerId, state: &Env, gate: Gate, into: &mut Env) -> Effect {
        let mut effect = Effect::default();
        insert(&mut effect.reads, self.conditions[handler].iter().copied());
        let Some(entry) = self.handler_entry(handler, state, gate) else { return effect };
        let function = self.unit.handlers[handler].function;
        self.spend(4, function);
        let call = self.call(function, &entry, 0, self.survey.clusters.all);
        effect.add(&call.summary.behaviour.effect);
        insert(
            &mut effect.writes,
            self.survey.cells.counter_of(&self.unit.handlers[handler].vector),
        );
        for mut world in call.returned {
            world.env.remove(self.vars.result());
            *into = into
                .join(&world.env, &Guide { survey: self.survey, vars: self.vars, function: None });
        }
        effect
    }

    fn fixed_point(&mut self, cluster: usize, entry: &Env, gate: Gate) -> Closure {
        let handlers = &self.survey.clusters.clusters[cluster].handlers;
        let guide = Guide { survey: self.survey, vars: self.vars, function: None };
        let mut effect = Effect::default();
        let (mut state, mut exit, mut round) = (entry.clone(), entry.clone(), 0);
        // The state on which each handler last ran, and the cells that it accessed then.
        let mut last: Vec<Option<(Env, VarSet)>> = vec![None; handlers.len()];
        loop {
            let mut next = exit.clone();
            for (&handler, last) in handlers.iter().zip(&mut last) {
                let is_unreached = |(env, cells): &(Env, VarSet)| env.agrees_on(&next, cells);
                if self.memoizes() && last.as_ref().is_some_and(is_unreached) {
                    continue;
                }
                let before = next.clone();
                let own = self.run_once(handler, &before, gate, &mut next);
                effect.add(&own);
                if self.vars.probe().is_hit_by(&own) {
                    return Closure { entry: entry.clone(), exit, effect: Rc::new(effect) };
                }
                *last = Some((before, &own.reads | &own.writes));
            }
            if next.leq(&state) {
                break;
            }
            state = Growth::in_round(round, self.is_exhausted()).grow(&state, &next, &guide);
            exit = state.closed().unwrap_or(next);
            round += 1;
        }
        // Narrowing: no run at all, or one more from the invariant.
        if round > 1 {
            let mut narrowed = entry.clone();
            for &handler in handlers {
                effect.add(&self.run_once(handler, &exit, gate, &mut narrowed));
            }
            exit = exit.meet(&narrowed).unwrap_or(exit);
        }
        Closure { entry: entry.clone(), exit, effect: Rc::new(effect) }
    }

    pub fn handlers_of(&self, window: &Window) -> impl Iterator<Item = HandlerId> + use<'a> {
        let clusters = &self.survey.clusters.clusters;
        members(window.clusters).flat_map(|cluster| &clusters[cluster].handlers).copied()
    }

    /// One run of a handler on `state`, if it can start there.
    pub fn enter_handler(
        &mut self,
        handler: HandlerId,
        state: &Env,
        gate: Gate,
    ) -> Option<Rc<Summary>> {
        let entry = self.handler_entry(handler, state, gate)?;
        let function = self.unit.handlers[handler].function;
        Some(self.enter(function, &entry, 0, Carry::Nothing, self.survey.clusters.all).summary)
    }

    /// The handlers that can run in a window, each analysed on its state.
    pub fn enter_all(&mut self, window: &Window) -> Vec<(HandlerId, Rc<Summary>)> {
        self.handlers_of(window)
            .filter_map(|handler| {
                Some((handler, self.enter_handler(handler, &window.state, window.gate)?))
            })
            .collect()
    }

    /// What the handlers that can run in a window access there.
    pub fn effect_of(&mut self, window: &Window) -> Effect {
        let mut effect = Effect::default();
        self.enter_all(window)
            .iter()
            .for_each(|(_, summary)| effect.add(&summary.behaviour.effect));
        effect
    }
}
