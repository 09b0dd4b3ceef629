//! Sorts a call into its [`Kind`].

use smallvec::SmallVec;

use super::kind::{Detail, Kind, Phase};
use super::state::Engine;
use super::world::World;
use crate::analysis::survey::clusters::Footprint;
use crate::domain::{Env, Value, Var};
use crate::ir::{FunctionId, RegId};

fn is_zero(env: &Env, cell: Var) -> Option<bool> {
    let value = env.get(cell)?.as_int();
    (!value.contains(0) || value.as_constant().is_some()).then(|| value.contains(0))
}

impl Engine<'_> {
    /// A handler that starts by testing a busy flag is a different matter with the flag set, so the
    /// variables that such a handler, or the function itself, reads first of all keep calls apart.
    pub fn kind(
        &self,
        function: FunctionId,
        entry: &World,
        footprint: &Footprint,
        detail: Detail,
    ) -> Kind {
        let guards = self.survey.outline(self.unit, function).guards.iter().chain(&self.busy_flags);
        let guards = guards.chain(self.survey.cells.threshold.iter().map(|(cell, _)| cell));
        let guards = guards.chain(&self.survey.cells.lockout);
        let enables = self
            .survey
            .cells
            .enables
            .iter()
            .chain(&self.survey.switches)
            .filter(|_| detail >= Detail::EnableBits);
        let parameters =
            (0..self.unit.program.functions[function].parameters.len() as u32).map(RegId);
        let arguments = |least| {
            parameters
                .clone()
                .filter(move |_| detail >= least)
                .filter_map(|parameter| entry.env.get(self.vars.register(parameter)))
        };
        Kind {
            function,
            mode: entry.mode,
            clusters: footprint.clusters,
            probed: self
                .vars
                .probe()
                .is_in(&entry.env)
                .then(|| self.probed_part(&entry.env, detail)),
            rings: if detail >= Detail::Rings {
                self.signatures.of(&entry.env, &self.guide(function))
            } else {
                SmallVec::new()
            },
            phase: if detail >= Detail::Rings && self.survey.clusters.calling[function].is_tied {
                self.phase
            } else {
                Phase::default()
            },
            guards: guards.map(|&cell| is_zero(&entry.env, cell)).collect(),
            enables: enables.map(|&cell| is_zero(&entry.env, cell)).collect(),
            bases: arguments(Detail::Targets)
                .flat_map(|argument| argument.addresses().iter().map(|(base, _)| *base))
                .collect(),
            taints: arguments(Detail::Targets).map(Value::is_shared).collect(),
            constants: arguments(Detail::Constants).map(Value::as_constant).collect(),
        }
    }

    fn probed_part(&self, env: &Env, detail: Detail) -> Env {
        if detail < Detail::Rings {
            return Env::default();
        }
        let probe = self.vars.probe();
        let tied = env.relations().filter(|vars| vars.contains(&probe.offset)).flatten().copied();
        let cells = tied.filter(|&var| self.vars.is_cell(var)).chain(probe.vars());
        env.restrict(&cells.map(|var| var.0 as usize).collect())
    }

    /// The phase in which a call from `env` runs.
    pub fn phase_in(&self, env: &Env) -> Phase {
        let bits = self
            .survey
            .cells
            .enables
            .iter()
            .filter(|bit| !self.survey.effects.contested.contains(bit.0 as usize));
        let known = bits
            .take(Phase::BITS as usize)
            .enumerate()
            .filter_map(|(index, &bit)| Some((index, env.get(bit)?.as_constant() != Some(0))));
        known.fold(self.phase, |phase, (index, may_be_set)| {
            phase & !(1 << index) | Phase::from(may_be_set) << index
        })
    }
}
