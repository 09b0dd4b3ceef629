//! Iterates over one function's blocks in weak topological order, with widening and narrowing.

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::interpreter::Interpreter;
use super::memo::Behaviour;
use super::outcome::{Edges, Outcome};
use super::probe_vars::Purpose;
use super::state::{Beginning, Engine};
use super::world::{self, Growth, World, Worlds};
use crate::analysis::facts::{ActivationId, Trace};
use crate::analysis::survey::cells::Content;
use crate::analysis::survey::clusters::ClusterSet;
use crate::analysis::survey::wto::Element;
use crate::domain::Value;
use crate::ir::{BlockId, Id, RegId, Table};

/// How often an inner loop starts afresh, which lets an outer loop narrow through it. After that it
/// goes on from its last invariant, so that the cost of nesting does not multiply.
const MOST_RESTARTS: u32 = 24;

/// A loop with more live registers than this is charged for them.
const FEW_REGISTERS: usize = 16;

/// Enough to shift every bit out of a `long`.
const MOST_UNROLLED: usize = 34;

/// Enough to give each interrupt of a large device its priority.
const MOST_COUNTED: usize = 256;

#[derive(Default)]
struct Slot {
    last: Option<(Worlds, Outcome)>,
    /// The outcome belongs to the current round of every loop around the block.
    is_current: bool,
    /// The outcome is that of several rounds, and need not cover a run on all their inputs at once.
    is_summed: bool,
}

#[derive(Default)]
struct Head {
    restarts: u32,
    invariant: Worlds,
}

pub struct Flow<'r, 'e, 'a> {
    interpreter: &'r mut Interpreter<'e, 'a>,
    /// The worlds that arrive from outside.
    seeds: Edges,
    slots: Table<BlockId, Slot>,
    heads: FxHashMap<BlockId, Head>,
}

impl<'r, 'e, 'a> Flow<'r, 'e, 'a> {
    pub fn solve(interpreter: &'r mut Interpreter<'e, 'a>, seeds: Edges) -> Self {
        let outline = interpreter.outline;
        let slots = interpreter.body.blocks.map(|_| Slot::default());
        let mut flow = Self { interpreter, seeds, slots, heads: FxHashMap::default() };
        flow.run_all(&outline.order);
        flow
    }

    /// The final invariant at the start of each block.
    pub fn inputs(self) -> Table<BlockId, Worlds> {
        let last =
            |slot: &Slot| slot.last.as_ref().filter(|_| slot.is_current).map(|it| it.0.clone());
        self.slots.map(|slot| last(slot).unwrap_or_default())
    }

    /// The worlds that return, and the traces of the final invariants.
    pub fn results(mut self) -> (Worlds, Table<BlockId, Option<Trace>>) {
        let mut returned = Worlds::new();
        let traces = self.slots.values_mut().map(|slot| {
            let (_, mut outcome) = slot.last.take().filter(|_| slot.is_current)?;
            returned.append(&mut outcome.returned);
            Some(outcome.trace)
        });
        let traces = traces.collect();
        (returned, traces)
    }

    fn run_all(&mut self, elements: &[Element<BlockId>]) {
        for element in elements {
            if self.interpreter.is_over() {
                return;
            }
            match element {
                Element::Node(block) => {
                    let input = self.interpreter.merge(self.arriving(*block));
                    self.run(*block, input);
                }
                Element::Loop(head, body) => {
                    let mut size = 0;
                    element.for_each(&mut |block| {
                        self.slots[block].is_current = false;
                        size += 1;
                    });
                    self.interpreter.spend(size / 8);
                    self.run_loop(*head, body);
                }
            }
        }
    }

    fn arriving(&self, block: BlockId) -> Worlds {
        let mut worlds = self.arriving_from(block, &|_| true);
        for (_, seeds) in self.seeds.iter().filter(|(target, _)| *target == block) {
            worlds.insert_many(0, seeds.iter().cloned());
        }
        worlds
    }

    fn arriving_from(&self, block: BlockId, is_wanted: &dyn Fn(BlockId) -> bool) -> Worlds {
        let mut worlds = Worlds::new();
        let sources =
            self.interpreter.outline.predecessors[block].iter().filter(|&&from| is_wanted(from));
        for slot in sources.map(|&from| &self.slots[from]) {
            let Some((_, outcome)) = slot.last.as_ref().filter(|_| slot.is_current) else {
                continue;
            };
            if let Ok(index) = outcome.edges.binary_search_by_key(&block, |(target, _)| *target) {
                worlds.extend(outcome.edges[index].1.iter().cloned());
            }
        }
        worlds
    }

    fn run(&mut self, block: BlockId, input: Worlds) {
        let slot = &mut self.slots[block];
        slot.is_current = !input.is_empty() && !self.interpreter.is_over();
        let is_known =
            !slot.is_summed && slot.last.as_ref().is_some_and(|(last, _)| *last == input);
        if slot.is_current && !is_known {
            slot.is_summed = false;
            slot.last = Some((input.clone(), self.interpreter.block(block, input)));
        }
    }

    /// Runs the loop once from `state`, and returns what then arrives at its head.
    fn round(&mut self, head: BlockId, body: &[Element<BlockId>], mut state: Worlds) -> Worlds {
        // Deep nesting keeps many counters alive, and then joining and widening them is most of the work.
        let registers = self.interpreter.outline.liveness.at_entry[head].count_ones(..);
        self.interpreter.spend(registers.saturating_sub(FEW_REGISTERS).pow(2));
        if self.interpreter.engine.is_exhausted() {
            state.iter_mut().for_each(|world| world.env.drop_relations());
        }
        self.run(head, state);
        self.run_all(body);
        world::merge(self.arriving(head), &[], &self.interpreter.guide)
    }

    fn run_loop(&mut self, head: BlockId, body: &[Element<BlockId>]) {
        let guide = self.interpreter.guide;
        let Head { restarts, invariant } = self.heads.remove(&head).unwrap_or_default();
        let afresh = restarts < MOST_RESTARTS && !self.interpreter.engine.is_exhausted();
        let mut next = world::merge(self.arriving(head), &[], &guide);
        if next.is_empty() && !self.is_entered_sideways(body) {
            self.heads.insert(head, Head { restarts, invariant });
            return;
        }
        let outline = self.interpreter.outline;
        let (divides, configures) =
            (outline.dividing.contains(&head), outline.configuring.contains(&head));
        if afresh
            && (divides || configures)
            && !self.is_entered_sideways(body)
            && (configures && self.count_through(head, body, next.clone())
                || divides && self.unroll(head, body, next.clone()))
        {
            self.heads.insert(head, Head { restarts: restarts + 1, invariant });
            return;
        }
        let (mut state, mut round) = if afresh { (Worlds::new(), 0) } else { (invariant, 1) };
        Growth::Thresholds.grow_all(&mut state, &next, &guide);
        let mut input;
        loop {
            input = world::closed(&state);
            next = self.round(head, body, input.clone());
            if self.interpreter.is_over() || world::covers(&state, &next) {
                break;
            }
            Growth::in_round(round, self.interpreter.engine.is_exhausted())
                .grow_all(&mut state, &next, &guide);
            round += 1;
        }
        // Narrowing: the image of an invariant is one too.
        let is_innermost = body.iter().all(|element| matches!(element, Element::Node(_)));
        for _ in 0..if is_innermost { 2 } else { 1 } {
            if !afresh || round < 2 || world::covers(&next, &input) {
                break;
            }
            input = next;
            next = self.round(head, body, input.clone());
        }
        self.heads.insert(head, Head { restarts: restarts + 1, invariant: state });
    }

    /// Follows a loop round by round, without widening. Returns whether it came to an end.
    fn unroll(&mut self, head: BlockId, body: &[Element<BlockId>], mut state: Worlds) -> bool {
        let guide = self.interpreter.guide;
        let mut earlier = Worlds::new();
        for _ in 0..MOST_UNROLLED {
            self.run(head, state.clone());
            self.run_all(body);
            let next = world::merge(
                self.arriving_from(head, &|from| {
                    from == head || body.contains(&Element::Node(from))
                }),
                &[],
                &guide,
            );
            if next.is_empty() {
                // One more run leaves traces that cover every round. The last may end at the head's test.
                earlier.append(&mut state);
                self.run(head, earlier);
                self.run_all(body);
                return true;
            }
            if world::covers(&state, &next) {
                break;
            }
            earlier.append(&mut std::mem::replace(&mut state, next));
            earlier = world::merge(earlier, &[], &guide);
        }
        false
    }

    /// Follows a loop whose number of rounds is certain, and never joins them: a store to `table[i]`
    /// then replaces each element in turn. Returns whether it is such a loop.
    fn count_through(
        &mut self,
        head: BlockId,
        body: &[Element<BlockId>],
        mut state: Worlds,
    ) -> bool {
        let mut blocks = vec![head];
        body.iter().for_each(|element| element.for_each(&mut |block| blocks.push(block)));
        let mut sums: FxHashMap<BlockId, (Worlds, Outcome)> = FxHashMap::default();
        for _ in 0..MOST_COUNTED {
            blocks.iter().for_each(|&block| self.slots[block].is_current = false);
            self.run(head, state.clone());
            self.run_all(body);
            let next = self.arriving_from(head, &|from| blocks.contains(&from));
            let mut has_left = false;
            for &block in &blocks {
                let slot = &mut self.slots[block];
                let is_current = std::mem::take(&mut slot.is_current);
                let Some((input, outcome)) = slot.last.take().filter(|_| is_current) else {
                    continue;
                };
                has_left |= outcome.edges.iter().any(|(target, _)| !blocks.contains(target));
                if let Some((inputs, sum)) = sums.get_mut(&block) {
                    inputs.extend(input);
                    sum.add(outcome);
                } else {
                    sums.insert(block, (input, outcome));
                }
            }
            if next.is_empty() {
                for (block, (inputs, sum)) in sums {
                    let last = Some((self.interpreter.merge(inputs), sum));
                    self.slots[block] = Slot { last, is_current: true, is_summed: true };
                }
                return true;
            }
            if has_left || world::covers(&state, &next) {
                break;
            }
            state = self.interpreter.merge(next);
        }
        false
    }

    /// Whether a `goto` or `case` leads into the middle of a loop.
    fn is_entered_sideways(&self, body: &[Element<BlockId>]) -> bool {
        let mut is_entered = false;
        for element in body {
            element.for_each(&mut |block| is_entered |= !self.arriving(block).is_empty());
        }
        is_entered
    }
}

impl<'e, 'a> Interpreter<'e, 'a> {
    /// Analyses one whole call, and leaves its traces in the activation.
    pub fn analyse(
        engine: &'e mut Engine<'a>,
        activation: ActivationId,
        mut entry: World,
        clusters: ClusterSet,
    ) -> Behaviour {
        let function = engine.activations[activation].function;
        let mut this = Self::new(engine, function, clusters);
        let (survey, vars, outline) = (this.survey, this.vars, this.outline);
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
        let is_probed =
            vars.probe().is_in(&entry.env) && !vars.probe().is_for(Purpose::Filter, &entry.env);
        if this.engine.settings.finds_gaps && !is_probed {
            let beginning = Beginning { entry: entry.clone(), clusters, phase: this.engine.phase };
            this.engine.beginnings.insert(activation, beginning);
        }
        let seeds = smallvec![(BlockId(0), smallvec![entry])];
        let (mut returned, traces) = Flow::solve(&mut this, seeds).results();
        if !is_probed {
            this.engine.activations[activation].blocks = traces;
        }
        let mut behaviour = std::mem::take(&mut this.behaviour);
        for cell in locals() {
            returned.iter_mut().for_each(|world| world.env.remove(cell));
            behaviour.effect.remove(cell);
        }
        behaviour.exits = world::merge(returned, &[vars.result()], &this.guide);
        behaviour
    }
}
