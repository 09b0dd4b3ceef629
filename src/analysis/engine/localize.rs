//! Access-based localization (paper, §4.1): a call or a handler gets only the part of the state
//! that it can touch, and its result is put back into the rest.

use std::rc::Rc;

use smallvec::SmallVec;

use super::memo::Summary;
use super::state::Engine;
use super::world::{Mode, World, Worlds};
use crate::analysis::survey::clusters::{ClusterSet, Footprint};
use crate::analysis::survey::effects::insert;
use crate::analysis::vars::GHOSTS;
use crate::domain::{Env, Var, VarSet};
use crate::ir::{FunctionId, RegId};

/// A pointer with more targets is no ghost.
const MOST_TARGETS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Carry {
    Nothing,
    /// Variables outside the footprint come along as ghosts if they are related to an argument or
    /// to a cell that may be written. The others keep their relations by staying behind.
    Related,
}

/// The part of a state that is passed on.
pub struct Passed {
    pub env: Env,
    /// Each ghost, and the variable that it stands for.
    ghosts: SmallVec<[(Var, Var); GHOSTS]>,
    /// A variable that stayed behind may be related to a cell that may be written.
    pub is_cut: bool,
}

impl Engine<'_> {
    pub fn pass(&self, env: &Env, footprint: &Footprint, arguments: usize, carry: Carry) -> Passed {
        let vars = self.vars;
        let has = |set: &VarSet, var: Var| set.contains(var.0 as usize);
        let mut ghosts: SmallVec<[(Var, Var); GHOSTS]> = SmallVec::new();
        let probe = vars.probe();
        let is_affected = |var: Var| has(&footprint.writes, var) || vars.is_argument(var);
        let is_probed = probe.is_in(env)
            && (probe.lies_in(env, &self.survey.cells, &footprint.cells)
                || !env.neighbours(is_affected, |var| var == probe.offset).is_empty());
        let mut is_cut = true;
        if carry == Carry::Related {
            // The offset of a pointer that may point anywhere says nothing worth another analysis.
            let is_vague = |var| env.get(var).is_some_and(|it| it.addresses().len() > MOST_TARGETS);
            let is_carried = |var| var == probe.offset || is_probed && var == vars.origin();
            let mut outside = env.neighbours(is_affected, |var| {
                !has(&footprint.cells, var) && !vars.is_argument(var) && !is_carried(var)
            });
            let related = outside.len();
            outside.retain(|&var| !is_vague(var));
            let skipped = outside.len().saturating_sub(GHOSTS);
            ghosts.extend(
                outside[skipped..].iter().enumerate().map(|(index, &var)| (vars.ghost(index), var)),
            );
            is_cut = ghosts.len() < related;
        }
        if ghosts.is_empty() && arguments == 0 && !is_probed {
            return Passed { env: env.restrict(&footprint.cells), ghosts, is_cut };
        }
        let arguments =
            (0..arguments).map(|index| (vars.argument(index), vars.register(RegId(index as u32))));
        let renamed: SmallVec<[(Var, Var); 12]> =
            ghosts.iter().map(|&(ghost, var)| (var, ghost)).chain(arguments).collect();
        let mut kept = footprint.cells.clone();
        renamed.iter().for_each(|(var, _)| kept.grow_and_insert(var.0 as usize));
        if is_probed {
            insert(&mut kept, probe.vars().into_iter().chain([vars.origin()]));
        }
        let mut env = env.restrict(&kept);
        env.rename(&renamed);
        Passed { env, ghosts, is_cut }
    }
}

impl Passed {
    /// Puts `exit`, which came of `entry`, back into the state that this was taken from.
    pub fn put_back(&self, into: &mut Env, entry: &Env, exit: &Env, written: &VarSet) -> bool {
        if self.ghosts.is_empty() {
            return into.absorb(exit, entry, written);
        }
        let [entry, exit] = [entry, exit].map(|env| {
            let mut env = env.clone();
            env.rename(&self.ghosts);
            env
        });
        into.absorb(&exit, &entry, written)
    }
}

pub struct Entered {
    passed: Passed,
    pub summary: Rc<Summary>,
    clusters: ClusterSet,
    mode: Option<Mode>,
}

pub struct Call {
    pub summary: Rc<Summary>,
    pub returned: Worlds,
    /// The clusters that ran inside.
    pub clusters: ClusterSet,
}

impl<'a> Engine<'a> {
    /// The footprint of a call in `mode`, and the mode in which it starts. A function that neither
    /// handlers nor the interrupt flag concern starts in one same mode, whatever its caller's.
    fn setting(
        &self,
        function: FunctionId,
        mode: Mode,
        is_interruptible: bool,
    ) -> (&'a Footprint, Option<Mode>) {
        let calling = &self.survey.clusters.calling[function];
        let footprint = match (self.settings.localize, is_interruptible) {
            (false, _) => &self.everything[usize::from(is_interruptible)],
            (true, false) => &calling.alone,
            (true, true) => &calling.interruptible,
        };
        let inner =
            Mode { holds: mode.holds.min(1), is_fresh: mode.is_fresh && calling.uses_flag, ..mode };
        (footprint, (calling.uses_flag || footprint.clusters != 0).then_some(inner))
    }

    /// The summary of a call, without going on from it. `available` are the clusters whose cells the
    /// world has.
    ///
    /// Most functions that write the interrupt flag only restore it. So a call with interrupts off is
    /// first analysed without handlers, and again with them only if it turns out to let them in.
    pub fn enter(
        &mut self,
        function: FunctionId,
        world: &World,
        arguments: usize,
        carry: Carry,
        available: ClusterSet,
    ) -> Entered {
        let is_interruptible = available != 0 && (world.mode.is_open() || self.opens[function]);
        let (footprint, mode) = self.setting(function, world.mode, is_interruptible);
        let carried = if self.summaries.is_running(function)
            || self.survey.is_large[function]
            || self.is_exhausted()
        {
            Carry::Nothing
        } else {
            carry
        };
        let passed = self.pass(&world.env, footprint, arguments, carried);
        let entry = World::new(
            passed.env.clone(),
            mode.unwrap_or(Mode::OFF),
            world.dirty & footprint.clusters,
        );
        let inner = self.phase_in(&world.env);
        let phase = std::mem::replace(&mut self.phase, inner);
        let summary = self.summary(function, entry, footprint);
        self.phase = phase;
        if summary.behaviour.opens && !is_interruptible && available != 0 {
            self.opens[function] = true;
            return self.enter(function, world, arguments, carry, available);
        }
        Entered { passed, summary, clusters: footprint.clusters, mode }
    }

    /// Calls a function whose `arguments` the world holds. Its result is left in the result variable.
    pub fn call(
        &mut self,
        function: FunctionId,
        world: &World,
        arguments: usize,
        available: ClusterSet,
    ) -> Call {
        let Entered { passed, summary, clusters, mode } =
            self.enter(function, world, arguments, Carry::Related, available);
        let mut caller = world.env.clone();
        (0..arguments).for_each(|index| caller.remove(self.vars.argument(index)));
        let returned = summary.behaviour.exits.iter().filter_map(|exit| {
            let mut env = caller.clone();
            let mode = match mode {
                Some(inner) => Mode {
                    is_on: exit.mode.is_on,
                    is_doubtful: exit.mode.is_doubtful,
                    is_fresh: if inner.is_fresh { exit.mode.is_fresh } else { world.mode.is_fresh },
                    ..world.mode
                },
                None => world.mode,
            };
            let dirty = world.dirty & !clusters | exit.dirty;
            passed
                .put_back(&mut env, &summary.entry, &exit.env, &summary.behaviour.effect.writes)
                .then_some(World {
                    env,
                    mode,
                    dirty,
                    watch: world.watch.after_call(clusters, &exit.watch),
                })
        });
        Call { returned: returned.collect(), summary, clusters }
    }
}
