//! Memoises calls on their localized state, and closes recursion.
//!
//! The first call of a function on the stack is analysed on its own state. A second one also stands
//! for all deeper ones: it is analysed again until its entry covers theirs, and its behaviour is
//! what they assumed.

use std::rc::Rc;

use super::interpreter::Interpreter;
use super::kind::Detail;
use super::memo::{Behaviour, Guess, Recursion, Summary};
use super::merging::MANY_SUMMARIES;
use super::state::Engine;
use super::world::{self, World};
use crate::analysis::facts::{Activation, ActivationId};
use crate::analysis::survey::clusters::Footprint;
use crate::ir::FunctionId;

/// How many open recursions can be searched in the time of one step.
const RECURSIONS_PER_STEP: usize = 32;

impl Engine<'_> {
    pub fn summary(
        &mut self,
        function: FunctionId,
        mut entry: World,
        footprint: &Footprint,
    ) -> Rc<Summary> {
        if self.survey.is_large[function] {
            return self.summary_so_far(function, entry, footprint);
        }
        let is_handler = self.survey.is_only_a_handler[function];
        let mut known = self.known(function, &entry, footprint);
        if known.is_none() && self.has_too_many(self.summaries.usage[function]) {
            entry = self.generalize(function, entry, footprint);
            known = self.known(function, &entry, footprint);
        }
        let statistics = &mut self.statistics;
        let (run, reused) = if is_handler {
            (&mut statistics.handlers_run, &mut statistics.handlers_reused)
        } else {
            (&mut statistics.calls_run, &mut statistics.calls_reused)
        };
        *if known.is_some() { reused } else { run } += 1;
        if let Some(summary) = known {
            return summary;
        }

        let (steps, assumptions) = (self.statistics.steps, self.summaries.assumptions);
        let activation = self.activations.push(Activation::new(function));
        let usage = &mut self.summaries.usage[function];
        (usage.summaries, usage.running) = (usage.summaries + 1, usage.running + 1);
        let summary = if usage.running > 1 {
            self.recurse(activation, &entry, footprint)
        } else {
            let behaviour =
                Interpreter::analyse(self, activation, entry.clone(), footprint.clusters);
            Rc::new(Summary { activation, entry: entry.env.clone(), behaviour })
        };
        let usage = &mut self.summaries.usage[function];
        (usage.steps, usage.running) =
            (usage.steps + self.statistics.steps - steps, usage.running - 1);
        let is_provisional = self.summaries.is_provisional(assumptions);
        self.summaries.calls.insert(
            (function, entry.env, entry.mode, [entry.dirty, footprint.clusters]),
            summary.clone(),
            is_provisional,
        );
        summary
    }

    /// A finished summary, or the assumption of a recursion that is under way.
    fn known(
        &mut self,
        function: FunctionId,
        entry: &World,
        footprint: &Footprint,
    ) -> Option<Rc<Summary>> {
        let guide = self.guide(function);
        let memoizes = self.memoizes();
        let summaries = &mut self.summaries;
        let key = (function, entry.env.clone(), entry.mode, [entry.dirty, footprint.clusters]);
        if memoizes && let Some(summary) = summaries.calls.get(&key, &mut summaries.assumptions) {
            return Some(summary);
        }
        if !summaries.is_running(function) {
            return None;
        }
        let kind = self.kind(function, entry, footprint, Detail::Guards);
        // Where many handlers interrupt each other, this search is most of the work.
        self.spend(self.summaries.recursions.len() / RECURSIONS_PER_STEP, function);
        let summaries = &mut self.summaries;
        let is_like = |open: &&mut Recursion| open.kind == kind;
        let recursion = summaries.recursions.iter_mut().find(is_like)?;
        recursion.wanted = Some(
            recursion
                .wanted
                .as_ref()
                .map_or_else(|| entry.env.clone(), |wanted| wanted.join(&entry.env, &guide)),
        );
        summaries.assumptions += 1;
        Some(recursion.assumed.clone())
    }

    fn recurse(
        &mut self,
        activation: ActivationId,
        entry: &World,
        footprint: &Footprint,
    ) -> Rc<Summary> {
        let function = self.activations[activation].function;
        let guide = self.guide(function);
        let kind = self.kind(function, entry, footprint, Detail::Guards);
        let detail = if self.is_exhausted() { Detail::Guards } else { Detail::Rings };
        let likeness = self.kind(function, entry, footprint, detail);
        let is_nested = !self.summaries.recursions.is_empty();
        // Where recursions nest often, each goes on from where it last ended, and only the outermost repeats.
        let is_frequent = self.is_late()
            || is_nested && self.summaries.usage[function].summaries > MANY_SUMMARIES;
        let last = self.summaries.recursed.remove(&likeness).filter(|_| is_frequent);
        let mut guess = last.unwrap_or_else(|| Guess {
            entry: entry.env.clone(),
            behaviour: Behaviour::default(),
            round: 0,
        });
        guess.cover(&entry.env, &Behaviour::default(), self.is_exhausted(), &guide);
        let summary = loop {
            let env = guess.entry.closed().unwrap_or_else(|| entry.env.clone());
            let behaviour = Behaviour {
                exits: world::closed(&guess.behaviour.exits),
                ..guess.behaviour.clone()
            };
            let assumed = Rc::new(Summary { activation, entry: env.clone(), behaviour });
            self.summaries.recursions.push(Recursion { kind: kind.clone(), assumed, wanted: None });
            let start = World::new(env.clone(), entry.mode, footprint.clusters);
            let behaviour = Interpreter::analyse(self, activation, start, footprint.clusters);
            let wanted = self.summaries.recursions.pop().and_then(|recursion| recursion.wanted);
            let has_grown = wanted.is_some_and(|wanted| {
                guess.cover(&wanted, &behaviour, self.is_exhausted(), &guide)
            });
            let repeats = if is_nested {
                has_grown && !is_frequent
            } else {
                std::mem::take(&mut self.summaries.is_unsettled) | has_grown
            };
            if !repeats {
                self.summaries.is_unsettled |= has_grown;
                break Rc::new(Summary { activation, entry: env, behaviour });
            }
            self.summaries.calls.provisional.clear();
            self.summaries.closures.provisional.clear();
        };
        self.summaries.recursed.insert(likeness, guess);
        if self.summaries.recursions.is_empty() {
            self.summaries.calls.confirm();
            self.summaries.closures.confirm();
        }
        summary
    }
}
