//! Analyses the large functions of a program in rounds, once for each kind of call.
//!
//! To analyse every call on its own state multiplies the work by each loop and caller above it.
//! So the calls of one kind share an instance of a large function. A call adds its state to the
//! instance's entry, and goes on with the result so far. Each round analyses the instances whose
//! entry, or whose callee's result, has grown. Once none has, every result covers its calls.
//!
//! Only a large function calls a large one, so the memos of all others rest on nothing unfinished.

use std::rc::Rc;

use super::instances::{Instance, InstanceId, Rounds};
use super::interpreter::Interpreter;
use super::kind::Detail;
use super::memo::{Behaviour, Summary};
use super::state::Engine;
use super::world::{self, Growth, World};
use crate::analysis::facts::{Activation, ActivationId};
use crate::analysis::survey::clusters::Footprint;
use crate::domain::Env;
use crate::ir::FunctionId;

/// How many instances a function may have before a detail no longer gets it another.
const MOST_INSTANCES: [(Detail, u32); 4] =
    [(Detail::Constants, 4), (Detail::Targets, 16), (Detail::EnableBits, 16), (Detail::Rings, 64)];
/// A result follows its entry, which is widened already. Only a recursion needs it widened too.
const JOINED_RESULTS: u32 = 24;

impl Engine<'_> {
    /// Analyses the whole program from `entry`.
    pub fn solve(&mut self, entry: World, footprint: &Footprint) -> ActivationId {
        if !self.survey.is_large[self.unit.root] {
            return self.summary(self.unit.root, entry, footprint).activation;
        }
        let root = self.instance(self.unit.root, entry, footprint);
        loop {
            self.visit(root);
            self.statistics.rounds += 1;
            let visited = std::mem::take(&mut self.rounds.visited);
            if self.has_given_up() || !visited.into_iter().any(|id| self.rounds.is_stale(id)) {
                return self.rounds.instances[root].summary.activation;
            }
            self.rounds.round += 1;
        }
    }

    /// What a call of a large function does, as far as is known.
    pub fn summary_so_far(
        &mut self,
        function: FunctionId,
        entry: World,
        footprint: &Footprint,
    ) -> Rc<Summary> {
        let id = self.instance(function, entry, footprint);
        self.visit(id);
        let Rounds { instances, running, .. } = &mut self.rounds;
        let used = (id, instances[id].growths[1]);
        if let Some(&caller) =
            running.last().filter(|&&caller| !instances[caller].callees.contains(&used))
        {
            instances[caller].callees.push(used);
        }
        instances[id].summary.clone()
    }

    fn instance(
        &mut self,
        function: FunctionId,
        entry: World,
        footprint: &Footprint,
    ) -> InstanceId {
        let count = self.rounds.counts.get(&function).copied().unwrap_or(0);
        let mut kind = self.kind(function, &entry, footprint, Detail::Constants);
        let fits = |(detail, most)| {
            kind.coarsen(detail);
            count < most || self.rounds.by_kind.contains_key(&kind)
        };
        if !MOST_INSTANCES.into_iter().any(fits) {
            kind = self.kind(function, &entry, footprint, Detail::Guards);
        }
        let guide = self.guide(function);
        let Rounds { instances, by_kind, counts, round, .. } = &mut self.rounds;
        let id = *by_kind.entry(kind).or_insert_with(|| {
            counts.insert(function, count + 1);
            let activation = self.activations.push(Activation::new(function));
            let summary =
                Summary { activation, entry: Env::default(), behaviour: Behaviour::default() };
            instances.push(Instance {
                function,
                clusters: footprint.clusters,
                phase: self.phase,
                entry: entry.clone(),
                wanted: Some(entry.clone()),
                behaviour: Behaviour::default(),
                summary: Rc::new(summary),
                growths: [0; 2],
                callees: Vec::new(),
                round: round.wrapping_sub(1),
            })
        });
        let instance = &mut instances[id];
        if !entry.leq(&instance.entry) {
            match &mut instance.wanted {
                Some(wanted) => wanted.join(&entry, &guide),
                None => instance.wanted = Some(entry),
            }
        }
        id
    }

    fn visit(&mut self, id: InstanceId) {
        let round = self.rounds.round;
        if std::mem::replace(&mut self.rounds.instances[id].round, round) == round {
            return;
        }
        self.rounds.visited.push(id);
        let mut callees = self.rounds.instances[id].callees.clone().into_iter();
        while !self.rounds.is_stale(id) {
            let Some((callee, _)) = callees.next() else { return };
            self.visit(callee);
        }
        self.refresh(id);
    }

    fn refresh(&mut self, id: InstanceId) {
        let is_exhausted = self.is_exhausted();
        let function = self.rounds.instances[id].function;
        let guide = self.guide(function);
        let instance = &mut self.rounds.instances[id];
        if let Some(wanted) = instance.wanted.take().filter(|wanted| !wanted.leq(&instance.entry)) {
            let growth = Growth::in_round(instance.growths[0], is_exhausted);
            instance.entry.env = growth.grow(&instance.entry.env, &wanted.env, &guide);
            instance.entry.dirty |= wanted.dirty;
            instance.growths[0] += 1;
        }
        instance.callees.clear();
        let (activation, clusters) = (instance.summary.activation, instance.clusters);
        let env = instance.entry.env.closed().unwrap_or_else(|| instance.entry.env.clone());
        let entry = World::new(env.clone(), instance.entry.mode, instance.entry.dirty);

        let phase = std::mem::replace(&mut self.phase, instance.phase);
        self.statistics.calls_run += 1;
        self.rounds.running.push(id);
        let behaviour = Interpreter::analyse(self, activation, entry, clusters);
        self.rounds.running.pop();
        self.phase = phase;

        let instance = &mut self.rounds.instances[id];
        let growth =
            Growth::in_round(instance.growths[1].saturating_sub(JOINED_RESULTS), is_exhausted);
        if instance.behaviour.cover(&behaviour, growth, &guide) {
            instance.growths[1] += 1;
        }
        let behaviour = Behaviour {
            exits: world::closed(&instance.behaviour.exits),
            ..instance.behaviour.clone()
        };
        instance.summary = Rc::new(Summary { activation, entry: env, behaviour });
    }
}
