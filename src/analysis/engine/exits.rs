//! What the end of a block makes of a state: branches, switches and returns.

use smallvec::smallvec;

use super::eval::Evaluator;
use super::interpreter::{Interpreter, refine_loaded_cell};
use super::outcome::Outcome;
use super::world::World;
use crate::analysis::types::int_type;
use crate::domain::{Cmp, Env, Value};
use crate::ir::{BlockId, Case, Exit, ExprId, Id, RegId};

impl Interpreter<'_, '_> {
    pub fn exit(&mut self, exit: &Exit, world: World, outcome: &mut Outcome) {
        let (eval, vars, liveness) = (self.eval, self.vars, &self.outline.liveness);
        let (cells, loaded) = (&self.survey.cells, self.just_loaded);
        let refine_cell = |env: &mut Env| refine_loaded_cell(cells, vars, loaded, env);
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
