//! The transfer functions: what each instruction makes of a state.

use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use super::eval::{Evaluator, Term};
use super::guide::Guide;
use super::memo::Behaviour;
use super::origin::Origin;
use super::outcome::Outcome;
use super::state::Engine;
use super::world::{self, Mode, World, Worlds};
use crate::analysis::facts::{Event, EventKind, Trace};
use crate::analysis::survey::Survey;
use crate::analysis::survey::cells::Cells;
use crate::analysis::survey::clusters::ClusterSet;
use crate::analysis::survey::outline::Outline;
use crate::analysis::vars::Vars;
use crate::domain::{Env, Value, Var};
use crate::ir::{Action, BlockId, Body, ExprId, FunctionId, Id, Op, RegId};

/// Analyses one call of a function.
pub struct Interpreter<'e, 'a> {
    pub engine: &'e mut Engine<'a>,
    pub survey: &'a Survey,
    pub function: FunctionId,
    pub body: &'a Body,
    pub outline: &'a Outline,
    pub eval: Evaluator<'a>,
    pub guide: Guide<'a>,
    pub vars: Vars,
    /// The clusters whose cells this call was given.
    pub clusters: ClusterSet,
    pub behaviour: Behaviour,
    /// The current instruction.
    pub position: (BlockId, usize),
    /// The current instruction's order with another step is open, and can change a value.
    pub is_loose: bool,
    /// The current instruction is part of an expression that is not well-formed.
    pub is_ill_formed: bool,
    /// For each world, the cell that the last instruction loaded, while the two are still equal.
    pub loaded: Vec<Option<(RegId, Var)>>,
    /// What the instruction before the current one, or before the exit, loaded in every world.
    pub just_loaded: Option<(RegId, Var)>,
    flags: Vec<Var>,
    pub events: Vec<Event>,
    /// The access that a sequel starts from.
    pub origin: Option<Origin>,
}

impl<'e, 'a> Interpreter<'e, 'a> {
    pub fn new(engine: &'e mut Engine<'a>, function: FunctionId, clusters: ClusterSet) -> Self {
        let (unit, survey, vars) = (engine.unit, engine.survey, engine.vars);
        let (body, outline) = (unit.body(function), survey.outline(unit, function));
        let eval = engine.evaluator(function);
        Self {
            engine,
            survey,
            function,
            body,
            outline,
            guide: eval.guide,
            eval,
            vars,
            clusters,
            behaviour: Behaviour::default(),
            position: (BlockId(0), 0),
            is_loose: false,
            is_ill_formed: false,
            flags: outline
                .flags
                .ones()
                .map(|register| vars.register(RegId::new(register)))
                .collect(),
            events: Vec::new(),
            loaded: Vec::new(),
            just_loaded: None,
            origin: None,
        }
    }

    fn common_load(&self) -> Option<(RegId, Var)> {
        let first = self.loaded.first().copied().flatten();
        first.filter(|_| self.loaded.iter().all(|&other| other == first))
    }

    pub fn spend(&mut self, steps: usize) {
        self.engine.spend(steps, self.function);
    }

    pub fn merge(&self, worlds: Worlds) -> Worlds {
        world::merge(
            worlds,
            if self.engine.is_exhausted() { &[] } else { &self.flags },
            &self.guide,
        )
    }

    pub fn record(&mut self, kind: EventKind) {
        self.events.push(Event { index: self.position.1 as u32, kind });
    }

    pub fn remark(&mut self, message: &str) {
        self.record(EventKind::Remark(Rc::from(message)));
    }

    pub fn block(&mut self, id: BlockId, worlds: Worlds) -> Outcome {
        self.loaded.clear();
        let worlds = self.instructions(id, 0..self.body.blocks[id].instructions.len(), worlds);
        self.leave(id, worlds)
    }

    /// Runs some of a block's instructions.
    pub fn instructions(&mut self, id: BlockId, range: Range<usize>, mut worlds: Worlds) -> Worlds {
        let instructions = &self.body.blocks[id].instructions;
        self.spend((range.len() + 1) * worlds.len());
        for (index, instruction) in range.clone().zip(&instructions[range]) {
            self.position = (id, index);
            self.just_loaded = self.common_load();
            self.loaded.clear();
            let mut next = Worlds::new();
            for world in worlds {
                match self.origin {
                    Some(origin) => self.step_after(origin, instruction, world, &mut next),
                    None => self.step(instruction, world, &mut next),
                }
            }
            for world in &mut next {
                for &register in &self.outline.liveness.dying[id][index] {
                    world.env.remove(self.vars.register(register));
                }
            }
            if self.engine.settings.is_eager {
                next.iter_mut().for_each(|world| self.run_all_handlers(world));
            }
            worlds = self.merge(next);
        }
        worlds
    }

    /// Takes a block's exit, and hands over the events so far as its trace.
    pub fn leave(&mut self, id: BlockId, worlds: Worlds) -> Outcome {
        let block = &self.body.blocks[id];
        let mut outcome =
            Outcome { edges: SmallVec::new(), returned: Worlds::new(), trace: Trace::default() };
        self.just_loaded = self.common_load();
        for world in worlds {
            let largest = world.env.relations().map(<[Var]>::len).max().unwrap_or(0);
            self.engine.statistics.largest_octagon =
                self.engine.statistics.largest_octagon.max(largest);
            self.exit(&block.exit, world, &mut outcome);
        }
        outcome.edges.sort_by_key(|(target, _)| *target);
        outcome.edges.dedup_by(|(target, worlds), (kept, all)| {
            *target == *kept && {
                all.append(worlds);
                true
            }
        });
        outcome.trace.successors = outcome.edges.iter().map(|(target, _)| *target).collect();
        outcome.trace.events = std::mem::take(&mut self.events);
        outcome.trace.returns = !outcome.returned.is_empty();
        outcome
    }

    pub fn perform(&mut self, action: &Action, mut world: World, out: &mut Worlds) {
        match *action {
            Action::Assign { to, value } => {
                let fork = self.outline.flags.contains(to.index());
                return self.assign(
                    self.vars.register(to),
                    self.eval.register_type(to),
                    value,
                    fork,
                    world,
                    out,
                );
            }
            Action::Load { to, from } => {
                for mut world in self.split_at_terminator(world, to, &from) {
                    self.load(&mut world, to, &from);
                    out.push(world);
                }
                return;
            }
            Action::Store { to, value } => return self.store(world, &to, value, out),
            Action::Copy { to, from, bytes } => return self.copy(world, &to, &from, bytes, out),
            Action::Fill { to, byte, bytes } => return self.fill(world, &to, byte, bytes, out),
            Action::Scan { to, from, bytes } => self.scan(&mut world, to, &from, bytes),
            Action::Declare(object) => self.havoc(&mut world, self.survey.cells.of(object)),
            Action::Call { to, callee, ref arguments } => {
                return self.call(world, to, callee, arguments, out);
            }
            Action::BeginAtomic => {
                let mode = Mode { holds: world.mode.holds.saturating_add(1), ..world.mode };
                self.change_mode(&mut world, mode);
            }
            Action::EndAtomic => {
                let mode = Mode { holds: world.mode.holds.saturating_sub(1), ..world.mode };
                self.change_mode(&mut world, mode);
            }
            Action::Assert(condition) => {
                let proved = !self.eval.assume(&mut world.env.clone(), condition, false);
                self.record(EventKind::Assertion { proved });
            }
            Action::Assume(condition) => {
                if !self.eval.assume(&mut world.env, condition, true) {
                    return;
                }
            }
            Action::External => return self.run_other_file(world, out),
            Action::Unmodelled(ref what) => return self.run_unmodelled(world, what, out),
            Action::Asm(_) => return self.run_unmodelled(world, "inline assembly", out),
            Action::Remark(ref message) => self.remark(message),
            Action::Sleep => {
                let dirty = world.dirty;
                self.let_handlers_run(&mut world, dirty);
                self.record(EventKind::Sleep);
            }
            Action::Barrier => {}
        }
        out.push(world);
    }

    /// With `fork`, the two outcomes of a comparison become two worlds.
    pub fn assign(
        &mut self,
        to: Var,
        ty: crate::domain::IntType,
        value: ExprId,
        fork: bool,
        mut world: World,
        out: &mut Worlds,
    ) {
        let term = self.eval.term(&world.env, value).cast(&world.env, ty);
        if fork
            && term.value.as_constant().is_none()
            && matches!(self.body.uncast(value), Op::Compare(..))
        {
            for holds in [false, true] {
                let mut world = world.clone();
                if self.eval.assume(&mut world.env, value, holds)
                    && refine_loaded_cell(
                        &self.survey.cells,
                        self.vars,
                        self.just_loaded,
                        &mut world.env,
                    )
                {
                    world.env.set(
                        to,
                        Value::constant(ty, holds.into()).with_shared(term.value.is_shared()),
                    );
                    out.push(world);
                }
            }
            return;
        }
        set(&mut world.env, to, term);
        out.push(world);
    }
}

/// Narrows the cell that a register has just been loaded from, after a test of the register.
pub fn refine_loaded_cell(
    cells: &Cells,
    vars: Vars,
    loaded: Option<(RegId, Var)>,
    env: &mut Env,
) -> bool {
    loaded.is_none_or(|(register, cell)| {
        let value = env.get(vars.register(register)).cloned();
        value.is_none_or(|value| Interpreter::refine_loaded(cells, env, cell, &value))
    })
}

pub fn set(env: &mut Env, to: Var, term: Term) {
    match &term.cycle {
        Some(cycle) => env.assign_congruent(to, term.value, &term.form, cycle),
        None if term.is_related() => env.assign(to, term.value, &term.form),
        None => env.set(to, term.value),
    }
}
