//! Runs the steps of an expression whose order C leaves open (paper, §3.1).

use super::interpreter::Interpreter;
use super::location::Length;
use super::world::{World, Worlds};
use crate::analysis::region::access_bytes;
use crate::analysis::survey::outline::LooseStep;
use crate::domain::{Var, VarSet};
use crate::ir::{Action, Instruction};

impl Interpreter<'_, '_> {
    /// Runs an instruction in each order that C allows it among its neighbours.
    ///
    /// Where the order can change a value, a step first gets the possible effects of the steps that
    /// follow it, and its own effects stay optional for them.
    pub fn step(&mut self, instruction: &Instruction, mut world: World, out: &mut Worlds) {
        let Some((id, loose)) =
            instruction.step.and_then(|id| Some((id, self.outline.loose_steps.get(&id)?)))
        else {
            return self.perform(&instruction.action, world, out);
        };
        let is_open = world.mode.is_open();
        let is_observed = is_open && self.may_be_observed(&instruction.action, &world);
        let written = is_observed.then(|| self.written_meanwhile(loose, &world)).flatten();
        let steps = &self.outline.loose_steps;
        // The order of two reads shows only if handlers change both.
        let shows = |other: &LooseStep| {
            written.as_ref().is_none_or(|written| {
                [loose, other].iter().all(|step| !step.effect.reads.is_disjoint(written))
            })
        };
        let partners = loose.partners.iter().filter(|partner| {
            !partner.through_handler || is_observed && shows(&steps[&partner.step])
        });
        if !loose.effect.reads.is_clear() && loose.positions.first() == Some(&self.position) {
            for partner in partners.clone().filter(|partner| partner.step > id) {
                self.rehearse(&self.outline.loose_steps[&partner.step], &mut world);
            }
        }
        let is_call = matches!(instruction.action, Action::Call { .. });
        if is_call && is_open && loose.observers != 0 {
            self.let_handlers_run(&mut world, loose.observers);
        }
        (self.is_loose, self.is_ill_formed) = (partners.count() > 0, loose.is_ill_formed);
        let (before, first) = (world.clone(), out.len());
        self.perform(&instruction.action, world, out);
        if is_call && self.is_loose {
            out[first..].iter_mut().for_each(|world| world.join(&before, &self.guide));
        }
        (self.is_loose, self.is_ill_formed) = (false, false);
    }

    /// What the handlers that can run now may change, if a step and its partners only read variables.
    fn written_meanwhile(&mut self, step: &LooseStep, world: &World) -> Option<VarSet> {
        let steps = step
            .partners
            .iter()
            .map(|partner| &self.outline.loose_steps[&partner.step])
            .chain([step]);
        let is_variable =
            |cell: usize| self.survey.cells[Var(cell as u32)].region.object != self.engine.unit.io;
        if self.engine.settings.type_bounds
            || step.observers & !self.clusters != 0
            || !steps.into_iter().all(|step| {
                step.effect.writes.is_clear() && step.effect.reads.ones().all(is_variable)
            })
        {
            return None;
        }
        let window = self.settle(&mut world.clone(), step.observers)?;
        Some(self.engine.effect_of(&window).writes)
    }

    /// Whether some handler conflicts with the cells that an access reaches in this world.
    fn may_be_observed(&mut self, action: &Action, world: &World) -> bool {
        let (Action::Load { from: place, .. } | Action::Store { to: place, .. }) = action else {
            return true;
        };
        let (events, is_write) = (self.events.len(), action.place_written().is_some());
        let length = Length::exactly(access_bytes(self.body, action).unwrap_or(1) as u32);
        let location = self.locate(&world.env, place.address, &length, is_write);
        self.events.truncate(events);
        location.regions.iter().any(|region| region.object == self.engine.unit.io)
            || location.cells.iter().any(|&cell| self.survey.clusters.rivals(cell, is_write) != 0)
    }

    /// Adds to `world` what a later step would write if it ran now. Its operands are still unknown.
    fn rehearse(&mut self, step: &LooseStep, world: &mut World) {
        if step.effect.writes.is_clear() {
            return;
        }
        let (position, events) = (self.position, self.events.len());
        for &(block, index) in &step.positions {
            let action = &self.body.blocks[block].instructions[index].action;
            let mut results = Worlds::new();
            self.position = (block, index);
            self.perform(action, world.clone(), &mut results);
            for mut result in results {
                action
                    .result()
                    .into_iter()
                    .for_each(|register| result.env.remove(self.vars.register(register)));
                world.join(&result, &self.guide);
            }
        }
        self.position = position;
        self.events.truncate(events);
    }
}
