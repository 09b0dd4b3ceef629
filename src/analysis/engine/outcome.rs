//! What a block makes of its input.

use smallvec::SmallVec;

use super::world::Worlds;
use crate::analysis::facts::Trace;
use crate::ir::BlockId;

pub type Edges = SmallVec<[(BlockId, Worlds); 2]>;

/// What a block made of its last input.
pub struct Outcome {
    /// In order of target.
    pub edges: Edges,
    pub returned: Worlds,
    pub trace: Trace,
}

impl Outcome {
    /// Adds what the block made of another input.
    pub fn add(&mut self, other: Outcome) {
        for (target, worlds) in other.edges {
            match self.edges.binary_search_by_key(&target, |(target, _)| *target) {
                Ok(index) => self.edges[index].1.extend(worlds),
                Err(index) => self.edges.insert(index, (target, worlds)),
            }
        }
        self.returned.extend(other.returned);
        let trace = &mut self.trace;
        trace.events.extend(other.trace.events);
        trace.events.sort_by_key(|event| event.index);
        trace.successors = self.edges.iter().map(|(target, _)| *target).collect();
        trace.returns |= other.trace.returns;
        trace.is_doubtful |= other.trace.is_doubtful;
        trace.tested.extend(other.trace.tested);
    }
}
