//! The transfer functions: what each instruction and each exit makes of a state.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::Engine;
use super::eval::{Evaluator, Term};
use super::flow::{Flow, Outcome};
use super::locate::Length;
use super::vars::{Guide, Vars};
use super::world::{self, Mode, World, Worlds};
use crate::analysis::facts::{ActivationId, Event, EventKind, Trace};
use crate::analysis::survey::Survey;
use crate::analysis::survey::cells::{Content, access_bytes};
use crate::analysis::survey::clusters::ClusterSet;
use crate::analysis::survey::effects::Effect;
use crate::analysis::survey::outline::{LooseStep, Outline};
use crate::analysis::types::int_type;
use crate::domain::{Cmp, Env, Value, Var};
use crate::ir::{
    Action, BlockId, Body, Case, Exit, ExprId, FunctionId, Id, Instruction, Op, RegId,
};

/// What one analysed call does, as seen by its caller.
#[derive(Clone, Default)]
pub struct Behaviour {
    pub exits: Worlds,
    /// The cells that it really accessed. Those that handlers wrote meanwhile count as written.
    pub effect: Effect,
    /// It let handlers run after a time when none could.
    pub opens: bool,
}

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
    flags: Vec<Var>,
    events: Vec<Event>,
}

impl<'e, 'a> Interpreter<'e, 'a> {
    pub fn analyse(
        engine: &'e mut Engine<'a>,
        activation: ActivationId,
        mut entry: World,
        clusters: ClusterSet,
    ) -> Behaviour {
        let (unit, survey, vars) = (engine.unit, engine.survey, engine.vars);
        let function = engine.activations[activation].function;
        let (body, outline) = (unit.body(function), survey.outline(unit, function));
        let mut this = Self {
            engine,
            survey,
            function,
            body,
            outline,
            eval: Evaluator { body, vars, guide: Guide { survey, vars, function: Some(function) } },
            guide: Guide { survey, vars, function: Some(function) },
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
        };
        let locals =
            || survey.cells.locals[function].iter().flat_map(|&local| survey.cells.of(local));
        for cell in locals().filter(|&cell| survey.cells[cell].content == Content::Tracked) {
            entry.env.set(cell, Value::top(survey.cells[cell].ty));
        }
        for register in outline.liveness.at_entry[BlockId(0)].ones().map(RegId::new) {
            if entry.env.get(vars.register(register)).is_none() {
                entry
                    .env
                    .set(vars.register(register), Value::top(this.eval.register_type(register)));
            }
        }
        let (mut returned, traces) = Flow::solve(&mut this, entry);
        this.engine.activations[activation].blocks = traces;
        let mut behaviour = std::mem::take(&mut this.behaviour);
        for cell in locals() {
            returned.iter_mut().for_each(|world| world.env.remove(cell));
            behaviour.effect.remove(cell);
        }
        behaviour.exits = world::merge(returned, &[vars.result()], &this.guide);
        behaviour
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

    pub fn block(&mut self, id: BlockId, mut worlds: Worlds) -> Outcome {
        let block = &self.body.blocks[id];
        self.loaded.clear();
        self.spend((block.instructions.len() + 1) * worlds.len());
        for (index, instruction) in block.instructions.iter().enumerate() {
            self.position = (id, index);
            self.loaded.clear();
            let mut next = Worlds::new();
            for world in worlds {
                self.step(instruction, world, &mut next);
            }
            for world in &mut next {
                for &register in &self.outline.liveness.dying[id][index] {
                    world.env.remove(self.vars.register(register));
                }
            }
            worlds = self.merge(next);
        }
        let mut outcome =
            Outcome { edges: SmallVec::new(), returned: Worlds::new(), trace: Trace::default() };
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

    /// Runs an instruction in each order that C allows it among its neighbours.
    ///
    /// Where the order can change a value, a step first gets the possible effects of the steps that
    /// follow it, and its own effects stay optional for them.
    fn step(&mut self, instruction: &Instruction, mut world: World, out: &mut Worlds) {
        let Some((id, loose)) =
            instruction.step.and_then(|id| Some((id, self.outline.loose_steps.get(&id)?)))
        else {
            return self.perform(&instruction.action, world, out);
        };
        let is_open = world.mode.is_open();
        let is_observed = is_open && self.may_be_observed(&instruction.action, &world);
        let partners =
            loose.partners.iter().filter(|partner| is_observed || !partner.through_handler);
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

    fn perform(&mut self, action: &Action, mut world: World, out: &mut Worlds) {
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
    fn assign(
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
                if self.eval.assume(&mut world.env, value, holds) {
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

    fn exit(&mut self, exit: &Exit, world: World, outcome: &mut Outcome) {
        let (eval, vars, liveness) = (self.eval, self.vars, &self.outline.liveness);
        let loaded = self
            .loaded
            .first()
            .copied()
            .flatten()
            .filter(|&first| self.loaded.iter().all(|&other| other == Some(first)));
        let cells = &self.survey.cells;
        let refine_cell = |env: &mut Env| {
            loaded.is_none_or(|(register, cell)| {
                env.get(vars.register(register))
                    .cloned()
                    .is_none_or(|value| Self::refine_loaded(cells, env, cell, &value))
            })
        };
        let is_choice = matches!(exit, Exit::Branch { .. } | Exit::Switch { .. });
        let may_test_shared = is_choice
            && (world.dirty != 0
                || exit
                    .operand()
                    .is_some_and(|operand| eval.value(&world.env, operand).is_shared()));
        outcome.trace.is_doubtful |= world.mode.is_doubtful;
        let mut go = |target: BlockId, mut world: World, test: &dyn Fn(&mut Env) -> bool| {
            if test(&mut world.env) && refine_cell(&mut world.env) {
                outcome.trace.tested.extend(may_test_shared.then(|| (target, world.env.clone())));
                let is_live = |var| {
                    vars.as_register(var).is_some_and(|register| {
                        liveness.at_entry[target].contains(register.index())
                    })
                };
                world.env.remove_from(vars.register(RegId(0)), &is_live);
                outcome.edges.push((target, smallvec![world]));
            }
        };
        match *exit {
            Exit::Goto(target) => go(target, world, &|_| true),
            Exit::Choose(ref targets) => {
                targets.iter().for_each(|&target| go(target, world.clone(), &|_| true))
            }
            Exit::Branch { condition, then, otherwise } => {
                go(then, world.clone(), &|env| eval.assume(env, condition, true));
                go(otherwise, world, &|env| eval.assume(env, condition, false));
            }
            Exit::Switch { value, ref cases, default } => {
                self.engine.spend(cases.len(), self.function);
                let ty = self.body.exprs[value].ty;
                for &Case { low, high, target } in cases {
                    go(target, world.clone(), &|env| {
                        eval.assume_constant(env, value, Cmp::Ge, ty.value_of(low))
                            && eval.assume_constant(env, value, Cmp::Le, ty.value_of(high))
                    });
                }
                go(default, world, &|env| avoid_cases(eval, env, value, cases));
            }
            Exit::Return(value) => {
                let first = outcome.returned.len();
                match value {
                    Some(value) => {
                        let ty = self.engine.unit.program.functions[self.function]
                            .result
                            .unwrap_or(self.body.exprs[value].ty);
                        self.assign(
                            vars.result(),
                            int_type(ty),
                            value,
                            true,
                            world,
                            &mut outcome.returned,
                        );
                    }
                    None => outcome.returned.push(world),
                }
                for world in &mut outcome.returned[first..] {
                    // Falling off the end of a function returns any value.
                    let result = self.engine.unit.program.functions[self.function]
                        .result
                        .filter(|_| value.is_none());
                    result
                        .into_iter()
                        .for_each(|ty| world.env.set(vars.result(), Value::top(int_type(ty))));
                    world.env.remove_from(vars.register(RegId(0)), &|_| false);
                }
            }
            Exit::Unreachable => {}
        }
    }
}

pub fn set(env: &mut Env, to: Var, term: Term) {
    match &term.cycle {
        Some(cycle) => env.assign_congruent(to, term.value, &term.form, cycle),
        None if term.is_related() => env.assign(to, term.value, &term.form),
        None => env.set(to, term.value),
    }
}

/// Trims the cases off both ends of a switch's value.
fn avoid_cases(eval: Evaluator, env: &mut Env, value: ExprId, cases: &[Case]) -> bool {
    let ty = eval.body.exprs[value].ty;
    let mut ranges: Vec<_> =
        cases.iter().map(|case| (ty.value_of(case.low), ty.value_of(case.high))).collect();
    ranges.sort_unstable();
    let found = eval.value(env, value).as_int();
    let mut rest = Some(found);
    for &(low, high) in ranges.iter().chain(ranges.iter().rev()) {
        rest = rest.and_then(|rest| {
            match ((low..=high).contains(&rest.lo()), (low..=high).contains(&rest.hi())) {
                (true, _) => rest.clamp(high + 1, rest.hi()),
                (_, true) => rest.clamp(rest.lo(), low - 1),
                _ => Some(rest),
            }
        });
    }
    rest.is_some_and(|rest| {
        rest == found
            || eval.assume_constant(env, value, Cmp::Ge, rest.lo())
                && eval.assume_constant(env, value, Cmp::Le, rest.hi())
    })
}
