//! The runs of a window: the handlers that can start there, and those that can start inside them.
//!
//! A nested run mostly repeats what the same handler does when it starts in the window itself. It
//! is added only where it accesses more, as when one handler enables another just while it runs.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::state::Engine;
use crate::analysis::facts::{ActivationId, EventKind, Run, Window};
use crate::analysis::survey::effects::{Effect, insert};
use crate::domain::{Var, VarSet};

/// After this many steps in all, nested runs are no longer looked for.
const NESTED_BUDGET: u64 = 300_000;

impl Engine<'_> {
    pub fn resolve(&mut self, window: &Window) {
        if window.runs.get().is_some() {
            return;
        }
        let (mut runs, total) = self.direct_runs(window);
        if self.may_hide_accesses(window, &runs, &total) {
            let before = self.statistics.steps;
            self.add_nested_runs(window, &mut runs);
            self.nested_steps += self.statistics.steps - before;
        }
        window.runs.get_or_init(|| runs);
    }

    /// The runs that start in a window, and what they access with all that interrupts them.
    fn direct_runs(&mut self, window: &Window) -> (Vec<Run>, Effect) {
        let mut total = Effect::default();
        let runs = self.enter_all(window).into_iter().map(|(handler, summary)| {
            if self.survey.effects.may_nest(&self.survey.cells, &self.unit.handlers[handler]) {
                total.add(&summary.behaviour.effect);
            }
            Run { handler, activation: summary.activation }
        });
        (runs.collect(), total)
    }

    fn may_hide_accesses(&mut self, window: &Window, runs: &[Run], total: &Effect) -> bool {
        if *total == Effect::default() {
            return false;
        }
        let mut own = Effect::default();
        runs.iter().for_each(|run| own.add(&self.own_effect(run.activation)));
        let (cells, clusters) = (&self.survey.cells, &self.survey.clusters);
        let exceeds = |total: &VarSet, own: &VarSet, is_write: bool| {
            total.difference(own).filter(|&cell| cell < cells.len()).any(|cell| {
                let cell = Var(cell as u32);
                let is_register = cells[cell].region.object == self.unit.io;
                clusters.rivals(cell, !is_write) & window.clusters != 0
                    && !cells[cell].is_enable
                    && !cells.unmapped.contains(&cell)
                    && (is_write || !is_register)
            })
        };
        self.is_thorough
            || exceeds(&total.writes, &own.writes, true)
            || exceeds(&total.reads, &own.reads, false)
    }

    /// What a run accesses, without what interrupts it.
    fn own_effect(&mut self, activation: ActivationId) -> Rc<Effect> {
        let (activations, cells) = (&self.activations, &self.survey.cells);
        let effect = self.own_effects.entry(activation).or_insert_with(|| {
            let mut effect = Effect::default();
            for touch in activations.touches(activation) {
                let set =
                    if touch.access.is_write { &mut effect.writes } else { &mut effect.reads };
                insert(set, touch.access.regions.iter().flat_map(|region| cells.under(region)));
            }
            Rc::new(effect)
        });
        effect.clone()
    }

    fn add_nested_runs(&mut self, window: &Window, runs: &mut Vec<Run>) {
        let direct = runs.len();
        let mut all = runs.clone();
        let mut seen: FxHashSet<Run> = all.iter().copied().collect();
        let mut next = 0;
        let last_step = self.statistics.steps + NESTED_BUDGET.saturating_sub(self.nested_steps);
        while let Some(run) = all.get(next) {
            if self.statistics.steps >= last_step {
                let function = self.activations[run.activation].function;
                self.statistics.unsearched_nesting.get_or_insert(function);
                break;
            }
            let events = self.activations.events_within(run.activation);
            let windows = events.filter_map(|(_, kind)| EventKind::window(kind));
            for inner in windows.filter(|it| it.is_settled_here).cloned().collect::<Vec<_>>() {
                let found = inner.direct.get_or_init(|| self.direct_runs(&inner).0);
                all.extend(found.iter().filter(|&&run| seen.insert(run)));
            }
            next += 1;
        }
        let (handlers, mut known): (Vec<_>, FxHashSet<_>) =
            (self.handlers_of(window).collect(), FxHashSet::default());
        for (index, run) in all.into_iter().enumerate() {
            if !handlers.contains(&run.handler) || window.gate.shuts_out(run.handler) {
                continue;
            }
            let touches = self.activations.touches(run.activation).iter();
            let before = known.len();
            known.extend(touches.map(|touch| {
                let (function, site) =
                    (self.activations[touch.site.activation].function, touch.site);
                (run.handler, function, site.block, site.index, touch.access.regions.clone())
            }));
            if index >= direct && known.len() > before {
                runs.push(run);
            }
        }
    }
}
