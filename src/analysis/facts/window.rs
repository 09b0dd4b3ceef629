//! Where handlers can run, and their runs from there.

use std::cell::OnceCell;

use super::places::ActivationId;
use crate::analysis::prepare::HandlerId;
use crate::analysis::survey::clusters::ClusterSet;
use crate::domain::Env;

/// A state in which handlers can run, and which already includes all that they do.
pub struct Window {
    pub(in crate::analysis) state: Env,
    pub(in crate::analysis) clusters: ClusterSet,
    pub(in crate::analysis) gate: Gate,
    /// The handlers were just run to their fixed point. Every run of a handler belongs to such a window.
    pub(in crate::analysis) is_settled_here: bool,
    /// The runs that start right here.
    pub(in crate::analysis) direct: OnceCell<Vec<Run>>,
    /// Those, and the runs inside them that access more.
    pub(in crate::analysis) runs: OnceCell<Vec<Run>>,
}

/// What the running context lets in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Gate {
    /// The least urgency that it may have. Only a handler with more can interrupt it.
    pub(in crate::analysis) level: u16,
    /// The running handler, if its level alone does not keep it out.
    pub(in crate::analysis) running: Option<HandlerId>,
}

impl Gate {
    /// That of the main program.
    pub const OPEN: Self = Self { level: 0, running: None };

    pub fn shuts_out(self, handler: HandlerId) -> bool {
        self.running == Some(handler)
    }
}

impl Window {
    pub fn runs(&self) -> &[Run] {
        self.runs.get().map_or(&[], Vec::as_slice)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Run {
    pub handler: HandlerId,
    pub activation: ActivationId,
}
