//! Bounds the work on a large program by letting similar calls share a summary.
//!
//! The entries of the calls of one kind are widened together.

use super::kind::Detail;
use super::memo::{Merged, Usage};
use super::state::Engine;
use super::world::{Growth, World};
use crate::analysis::survey::clusters::Footprint;
use crate::analysis::types::{Pointee, object_base, pointee};
use crate::analysis::vars::GHOSTS;
use crate::domain::{Arith, Base, Env, Int, Value};
use crate::ir::{FunctionId, RegId};

/// Similar calls of a function share a summary once the whole analysis has taken so many steps, and
/// the function has so many summaries, which took so many steps.
const TOO_MANY: [(u64, u32, u64); 3] = [
    (100_000, 16 * MANY_SUMMARIES, 5_000),
    (400_000, MANY_SUMMARIES, 5_000),
    (LATE_STEPS, MANY_SUMMARIES, 0),
];
pub const MANY_SUMMARIES: u32 = 16;
/// A function with this many kinds of call no longer gets one for each constant that it is given.
const MANY_KINDS: u32 = 16;
const LATE_STEPS: u64 = 1_200_000;

impl Engine<'_> {
    pub fn is_late(&self) -> bool {
        self.statistics.steps >= LATE_STEPS
    }

    pub fn has_too_many(&self, Usage { summaries, steps, .. }: Usage) -> bool {
        let is_past = |(total, count, cost)| {
            self.statistics.steps >= total && summaries >= count && steps >= cost
        };
        self.is_exhausted() || TOO_MANY.into_iter().any(is_past)
    }

    /// Stops telling apart the constants that arguments point to, such as the texts of a menu.
    fn blur_constants(&self, function: FunctionId, env: &mut Env) {
        let program = &self.unit.program;
        let is_constant = |&(base, _): &(Base, Int)| match pointee(base) {
            Pointee::Object(object) => program.objects[object].constant,
            Pointee::Function(_) => false,
        };
        for var in (0..program.functions[function].parameters.len() as u32)
            .map(|index| self.vars.register(RegId(index)))
        {
            let Some(value) = env.get(var).filter(|value| {
                value.number().is_none() && value.addresses().iter().all(is_constant)
            }) else {
                continue;
            };
            let start = Value::address(value.ty(), object_base(self.unit.constants), 0);
            env.set(var, start.arith(Arith::Add, &Value::top(value.ty())));
        }
    }

    /// An entry that covers this one and the earlier ones of its kind.
    pub fn generalize(
        &mut self,
        function: FunctionId,
        mut entry: World,
        footprint: &Footprint,
    ) -> World {
        if !self.statistics.merged.contains(&function) {
            self.statistics.merged.push(function);
        }
        (0..GHOSTS).for_each(|index| entry.env.remove(self.vars.ghost(index)));
        if self.summaries.merged.kinds.get(&function).is_some_and(|&count| count >= MANY_KINDS) {
            self.blur_constants(function, &mut entry.env);
        }
        let (guide, is_exhausted) = (self.guide(function), self.is_exhausted());
        let kind = self.kind(
            function,
            &entry,
            footprint,
            if is_exhausted { Detail::Guards } else { Detail::Targets },
        );
        let Merged { entries, kinds } = &mut self.summaries.merged;
        let (general, round) = entries.entry(kind).or_insert_with(|| {
            *kinds.entry(function).or_default() += 1;
            (entry.env.clone(), 0)
        });
        if !entry.env.leq(general) {
            *general = Growth::in_round(*round, is_exhausted).grow(general, &entry.env, &guide);
            *round += 1;
        }
        World::new(general.closed().unwrap_or(entry.env), entry.mode, footprint.clusters)
    }
}
