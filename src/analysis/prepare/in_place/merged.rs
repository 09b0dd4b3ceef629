//! The accesses that the optimiser may move out of the arms of a branch, to make one of several.
//!
//! `if (on) P1OUT |= 1; else P1OUT &= ~1;` becomes one load, a choice and one store. That takes a load
//! of one place equally far from the start of two arms, or a store equally far from their ends.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::region;
use crate::ir::{Action, BlockId, Body, Exit, FunctionId, Linkage, Op, Place, Program, Table};

/// How many levels of calls are taken to be inlined.
const DEPTH: u32 = 3;

/// What an address starts from, unless that is a pointer, and the first offset from there.
type Key = (Option<Op>, i64);

/// An instruction with an effect. For an access, its place and whether it writes.
type Effect = (Site, Option<(Key, bool)>);

pub fn accesses(program: &Program) -> FxHashSet<Site> {
    let graphs = program.functions.values().map(|function| function.body().map(Graph::new));
    let graphs: Table<FunctionId, _> = graphs.collect();
    let mut merged = FxHashSet::default();
    for (function, graph) in graphs.iter().filter_map(|(id, it)| Some((id, it.as_ref()?))) {
        let mut alike: FxHashMap<_, Vec<(BlockId, Site)>> = FxHashMap::default();
        for head in graph.body.blocks.ids().filter(|&block| graph.is_head[block]) {
            let mut effects = Vec::new();
            add_effects(program, &graphs, function, head, DEPTH, &mut effects);
            for (index, &(site, access)) in effects.iter().enumerate() {
                let Some((key, is_write)) = access else { continue };
                let distance = if is_write { effects.len() - 1 - index } else { index };
                alike.entry((key, is_write, distance)).or_default().push((head, site));
            }
        }
        for group in alike.values().filter(|group| group.len() > 1) {
            let reached: Vec<_> = group.iter().map(|&(head, _)| graph.reached_from(head)).collect();
            for (&(ours, site), ahead) in group.iter().zip(&reached) {
                let mut others = group.iter().zip(&reached);
                if others.any(|(&(theirs, _), behind)| !ahead[theirs] && !behind[ours]) {
                    merged.insert(site);
                }
            }
        }
    }
    merged
}

/// Lists the effects of the straight code from `head` on, with those of its callees that are straight.
fn add_effects(
    program: &Program,
    graphs: &Table<FunctionId, Option<Graph>>,
    function: FunctionId,
    head: BlockId,
    depth: u32,
    effects: &mut Vec<Effect>,
) {
    let Some(graph) = &graphs[function] else { return };
    let body = graph.body;
    for block in graph.run_from(head) {
        for (index, instruction) in body.blocks[block].instructions.iter().enumerate() {
            let site = (function, block, index);
            match instruction.action {
                Action::Assign { .. } | Action::Declare(_) | Action::Barrier => {}
                Action::Load { from, .. } if !from.volatile => {}
                Action::Load { from, .. } => effects.push((site, Some((key(body, from), false)))),
                Action::Store { to, .. } => effects.push((site, Some((key(body, to), true)))),
                Action::Call { callee, .. }
                    if let Op::Function(callee) = body.uncast(callee)
                        && depth > 0
                        && can_inline(program, function, callee)
                        && graphs[callee].as_ref().is_some_and(Graph::is_straight) =>
                {
                    add_effects(program, graphs, callee, BlockId(0), depth - 1, effects)
                }
                _ => effects.push((site, None)),
            }
        }
    }
}

fn can_inline(program: &Program, caller: FunctionId, callee: FunctionId) -> bool {
    let [caller, callee] = [caller, callee].map(|id| &program.functions[id].symbol);
    program.foreign.is_none()
        || matches!(callee.linkage, Linkage::Internal | Linkage::Inline)
        || program.spans[caller.span].file == program.spans[callee.span].file
}

fn key(body: &Body, place: Place) -> Key {
    let Some((base, offsets)) = region::path(body, place.address) else { return (None, 0) };
    let base = Some(body.uncast(base)).filter(|op| matches!(op, Op::Object(_) | Op::Const(_)));
    (base, offsets.first().map_or(0, |offsets| offsets.first))
}

/// The control flow of a function, without the edges that close its loops.
struct Graph<'a> {
    body: &'a Body,
    forward: Table<BlockId, Vec<BlockId>>,
    /// It is reached, and not only by one jump.
    is_head: Table<BlockId, bool>,
}

impl<'a> Graph<'a> {
    fn new(body: &'a Body) -> Self {
        let successors = |block: BlockId| match body.blocks[block].exit {
            Exit::Branch { condition, then, otherwise }
                if let Some(value) = body.constant(condition) =>
            {
                vec![if value == 0 { otherwise } else { then }]
            }
            ref exit => exit.successors(),
        };
        let mut forward = body.blocks.map(|_| Vec::new());
        let mut is_head = body.blocks.map(|_| false);
        let (mut is_seen, mut is_open) = (is_head.clone(), is_head.clone());
        let entry = BlockId(0);
        (is_head[entry], is_seen[entry], is_open[entry]) = (true, true, true);
        let mut stack = vec![(entry, successors(entry), successors(entry).len())];
        while let Some((block, rest, count)) = stack.last_mut() {
            let Some(next) = rest.pop() else {
                is_open[*block] = false;
                stack.pop();
                continue;
            };
            is_head[next] |= *count > 1 || is_seen[next];
            if !is_open[next] {
                forward[*block].push(next);
            }
            if !std::mem::replace(&mut is_seen[next], true) {
                is_open[next] = true;
                let rest = successors(next);
                let count = rest.len();
                stack.push((next, rest, count));
            }
        }
        Self { body, forward, is_head }
    }

    /// The blocks that follow each other from `head` on, up to a branch or a join.
    fn run_from(&self, head: BlockId) -> impl Iterator<Item = BlockId> {
        std::iter::successors(Some(head), |&block| match self.forward[block][..] {
            [next] if !self.is_head[next] => Some(next),
            _ => None,
        })
    }

    fn is_straight(&self) -> bool {
        let last = self.run_from(BlockId(0)).last();
        last.is_some_and(|block| matches!(self.body.blocks[block].exit, Exit::Return(_)))
    }

    fn reached_from(&self, start: BlockId) -> Table<BlockId, bool> {
        let (mut reached, mut work) = (self.body.blocks.map(|_| false), vec![start]);
        while let Some(block) = work.pop() {
            if !std::mem::replace(&mut reached[block], true) {
                work.extend(&self.forward[block]);
            }
        }
        reached
    }
}

/// An instruction, by its function, block and index.
pub type Site = (FunctionId, BlockId, usize);
