//! How the instructions of one context follow each other across calls.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Access;
use super::activation::{Activations, EventKind};
use super::places::{ActivationId, Context, Point, Site, Visit, VisitId};
use super::window::Run;
use crate::analysis::region::Region;
use crate::ir::Table;

/// The visits of each context, linked by their calls.
pub struct Links {
    visits: FxHashMap<(ActivationId, Context), VisitId>,
    callers: Table<VisitId, Vec<Point>>,
}

impl Links {
    pub fn new(activations: &Activations, all: &Table<VisitId, Visit>) -> Self {
        let visits: FxHashMap<_, _> =
            all.iter().map(|(id, visit)| ((visit.activation, visit.context), id)).collect();
        let mut callers = all.map(|_| Vec::new());
        for (visit, &Visit { activation, context, .. }) in all.iter() {
            for (site, kind) in activations[activation].events(activation) {
                if let EventKind::Call(callee) = kind {
                    callers[visits[&(*callee, context)]].push(Point { visit, site });
                }
            }
        }
        Self { visits, callers }
    }

    pub fn visit(&self, activation: ActivationId, context: Context) -> VisitId {
        self.visits[&(activation, context)]
    }

    /// The calls that lead to a visit.
    pub fn callers(&self, visit: VisitId) -> &[Point] {
        &self.callers[visit]
    }
}

/// Two accesses of one context that may follow each other at the same bytes, and the handlers that
/// can run between them.
pub struct Gap {
    pub start: Point,
    pub earlier: Rc<Access>,
    /// The bytes in question, of those that the earlier access reaches.
    pub region: Region,
    /// The later access's site, then the calls that lead to it from a call in `visit`.
    pub end: Vec<Site>,
    pub visit: VisitId,
    pub later: Rc<Access>,
    pub runs: Vec<Run>,
}
