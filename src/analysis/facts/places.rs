//! Names for the places in the facts: contexts, visits and instructions.

use crate::analysis::prepare::HandlerId;
use crate::ir::BlockId;

crate::ids! {
    ActivationId;
    VisitId;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Context {
    Main,
    Handler(HandlerId),
}

/// An activation in one context.
#[derive(Clone, Copy, Debug)]
pub struct Visit {
    pub activation: ActivationId,
    pub context: Context,
    /// The call on a shortest path from the context's start.
    pub caller: Option<(VisitId, Site)>,
}

/// An instruction of an activation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    pub activation: ActivationId,
    pub block: BlockId,
    pub index: u32,
}

/// An instruction in one context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Point {
    pub visit: VisitId,
    pub site: Site,
}
