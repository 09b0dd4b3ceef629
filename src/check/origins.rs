//! Which shared reads a value comes from, through registers, arguments and results.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::review::{Point, Review};
use crate::analysis::facts::{Access, EventKind, Facts, Site};
use crate::ir::{Action, BlockId, Body, Exit, ExprId, FunctionId, Id, Op, RegId, Table};

/// The most definitions that one search looks at.
const MOST_DEFINITIONS: usize = 400;

#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub point: Point,
    pub access: &'a Access,
}

#[derive(Clone, Copy)]
pub enum Definition {
    Instruction(Point),
    Parameter(usize),
}

/// For each function, the registers that some shared read may flow into. It only prunes searches.
pub struct Carriers(Table<FunctionId, FxHashSet<RegId>>);

impl Carriers {
    pub fn new(facts: &Facts) -> Self {
        let (unit, points_to) = (facts.unit, &facts.survey.points_to);
        let mut this = Self(unit.program.functions.map(|_| FxHashSet::default()));
        for (_, site, kind) in facts.events() {
            if matches!(kind, EventKind::Access(access) if !access.is_write && access.rivals != 0) {
                this.0[facts.function(site)].extend(facts.instruction(site).action.result());
            }
        }
        let mut returns = unit.program.functions.map(|_| false);
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for &function in &points_to.reachable {
                let body = unit.body(function);
                for action in body.actions() {
                    match *action {
                        Action::Assign { to, value } if this.count(function, body, value) > 0 => {
                            grew |= this.0[function].insert(to)
                        }
                        Action::Call { to, callee, ref arguments } => {
                            for callee in points_to.callees(unit, function, callee) {
                                grew |= to.is_some_and(|to| {
                                    returns[callee] && this.0[function].insert(to)
                                });
                                let parameters = arguments
                                    .iter()
                                    .take(unit.program.functions[callee].parameters.len())
                                    .enumerate();
                                for (index, &argument) in parameters {
                                    grew |= this.count(function, body, argument) > 0
                                        && this.0[callee].insert(RegId::new(index));
                                }
                            }
                        }
                        _ => {}
                    }
                }
                let carries = |exit: &Exit| matches!(*exit, Exit::Return(Some(value)) if this.count(function, body, value) > 0);
                grew |= body.blocks.values().any(|block| carries(&block.exit))
                    && !std::mem::replace(&mut returns[function], true);
            }
        }
        this
    }

    /// How many operands of `expr` may come from a shared read.
    pub fn count(&self, function: FunctionId, body: &Body, expr: ExprId) -> usize {
        let mut count = 0;
        body.for_each_register(expr, &mut |register| {
            count += usize::from(self.0[function].contains(&register))
        });
        count
    }
}

/// How a function uses a register.
#[derive(Clone, Copy, Default)]
pub struct Uses {
    pub is_tested: bool,
    /// It is computed with, stored, passed or returned.
    pub is_used: bool,
}

pub fn uses(body: &Body, register: RegId) -> Uses {
    fn visit(body: &Body, expr: ExprId, register: RegId, in_test: bool, uses: &mut Uses) {
        match body.exprs[expr].op {
            Op::Reg(found) if found == register => {
                *(if in_test { &mut uses.is_tested } else { &mut uses.is_used }) = true
            }
            op => op.operands().for_each(|operand| {
                visit(body, operand, register, in_test || matches!(op, Op::Compare(..)), uses)
            }),
        }
    }
    let mut uses = Uses::default();
    body.actions()
        .flat_map(Action::operands)
        .for_each(|operand| visit(body, operand, register, false, &mut uses));
    for exit in body.blocks.values().map(|block| &block.exit) {
        exit.operand().into_iter().for_each(|operand| {
            visit(body, operand, register, matches!(exit, Exit::Branch { .. }), &mut uses)
        });
    }
    uses
}

impl<'a> Review<'a> {
    pub fn body(&self, point: Point) -> &'a Body {
        self.facts.unit.body(self.facts.function(point.site))
    }

    /// The point at which a block's exit evaluates its operand.
    pub fn end_of(&self, point: Point, block: BlockId) -> Point {
        Point {
            site: Site {
                block,
                index: self.body(point).blocks[block].instructions.len() as u32,
                ..point.site
            },
            ..point
        }
    }

    pub fn accesses_at(&self, point: Point) -> impl Iterator<Item = &'a Access> + use<'a> {
        self.graph.events_at(point.site).iter().filter_map(|event| match &event.kind {
            EventKind::Access(access) if access.cause.is_none() => Some(&**access),
            _ => None,
        })
    }

    /// The assignments of `register` that reach `point`.
    pub fn definitions(&self, point: Point, register: RegId) -> SmallVec<[Definition; 2]> {
        let (body, mut found) = (self.body(point), SmallVec::new());
        let (mut work, mut seen) = (vec![point.site], FxHashSet::default());
        while let Some(site) = work.pop() {
            let before = &body.blocks[site.block].instructions[..site.index as usize];
            if let Some(index) =
                before.iter().rposition(|instruction| instruction.action.result() == Some(register))
            {
                found.push(Definition::Instruction(Point {
                    site: Site { index: index as u32, ..site },
                    ..point
                }));
                continue;
            }
            if site.block == BlockId(0)
                && register.index()
                    < self.facts.unit.program.functions[self.facts.function(site)].parameters.len()
            {
                found.push(Definition::Parameter(register.index()));
            }
            let earlier = self
                .graph
                .predecessors(site.activation, site.block)
                .filter(|&block| seen.insert(block));
            work.extend(earlier.map(|block| self.end_of(point, block).site));
        }
        found
    }

    /// The argument that a call passes for a parameter.
    pub fn argument(&self, call: Point, index: usize) -> Option<ExprId> {
        match &self.facts.instruction(call.site).action {
            Action::Call { arguments, .. } => arguments.get(index).copied(),
            _ => None,
        }
    }

    /// The shared reads whose values flow into `expr` at `point`. An address does not count.
    pub fn origins(&self, point: Point, expr: ExprId) -> Vec<Origin<'a>> {
        let mut origins: Vec<Origin> = Vec::new();
        // With each expression, the calls that the search has gone into.
        let mut work = vec![(point, expr, SmallVec::<[Point; 2]>::new())];
        let mut seen = FxHashSet::default();
        while let Some((point, expr, calls)) = work.pop().filter(|_| seen.len() < MOST_DEFINITIONS)
        {
            let mut registers = SmallVec::<[RegId; 4]>::new();
            self.body(point).for_each_register(expr, &mut |register| registers.push(register));
            registers.retain(|register| {
                self.carriers.0[self.facts.function(point.site)].contains(register)
                    && seen.insert((point, *register, calls.last().copied()))
            });
            for definition in
                registers.into_iter().flat_map(|register| self.definitions(point, register))
            {
                match definition {
                    Definition::Parameter(index) => {
                        let mut outer = calls.clone();
                        let callers = outer.pop().map_or_else(
                            || self.graph.callers(point.visit).to_vec(),
                            |call| vec![call],
                        );
                        work.extend(callers.into_iter().filter_map(|call| {
                            Some((call, self.argument(call, index)?, outer.clone()))
                        }));
                    }
                    Definition::Instruction(at) => match self.facts.instruction(at.site).action {
                        Action::Assign { value, .. } => work.push((at, value, calls.clone())),
                        Action::Call { .. } => {
                            let inner: SmallVec<_> = calls.iter().copied().chain([at]).collect();
                            work.extend(
                                self.returned(at)
                                    .map(|(point, value)| (point, value, inner.clone())),
                            );
                        }
                        _ if origins.iter().any(|origin| origin.point == at) => {}
                        _ => origins.extend(
                            self.accesses_at(at)
                                .filter(|access| access.rivals != 0)
                                .map(|access| Origin { point: at, access }),
                        ),
                    },
                }
            }
        }
        origins
    }

    /// What the callees of a call return, and where.
    fn returned(&self, call: Point) -> impl Iterator<Item = (Point, ExprId)> {
        self.graph.callees(call).flat_map(move |visit| {
            let activation = self.facts.visits[visit].activation;
            self.facts.activations[activation]
                .traces()
                .filter(|(_, trace)| trace.returns)
                .filter_map(move |(block, _)| {
                    let end = self
                        .end_of(Point { visit, site: Site { activation, block, index: 0 } }, block);
                    Some((end, self.body(end).blocks[block].exit.operand()?))
                })
        })
    }
}
