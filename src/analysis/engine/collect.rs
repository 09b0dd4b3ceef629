//! Gathers the activations that the final invariants lead to.
//!
//! Most states are only stages on the way to a fixed point. Their windows are never looked into,
//! and nothing is reported from them.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Engine;
use crate::analysis::facts::{ActivationId, Context, EventKind, Visit, VisitId, Window};
use crate::ir::{Id, Table};

impl Engine<'_> {
    pub fn collect(&mut self, root: ActivationId) -> Table<VisitId, Visit> {
        let mut visits =
            Table::from_iter([Visit { activation: root, context: Context::Main, caller: None }]);
        let mut seen = FxHashSet::from_iter([(root, Context::Main)]);
        let mut next = 0;
        while let Some(&Visit { activation, context, .. }) = visits.get(VisitId::new(next)) {
            let mut found = Vec::new();
            let mut windows: Vec<Rc<Window>> = Vec::new();
            for (site, kind) in self.activations[activation].events(activation) {
                if let EventKind::Call(callee) = *kind {
                    found.push(Visit {
                        activation: callee,
                        context,
                        caller: Some((VisitId::new(next), site)),
                    });
                }
                windows.extend(kind.window().cloned());
            }
            for window in windows {
                self.resolve(&window);
                let runs = window.runs().iter().filter(|_| window.is_settled_here);
                found.extend(runs.map(|run| Visit {
                    activation: run.activation,
                    context: Context::Handler(run.handler),
                    caller: None,
                }));
            }
            for visit in
                found.into_iter().filter(|visit| seen.insert((visit.activation, visit.context)))
            {
                visits.push(visit);
            }
            next += 1;
        }
        visits
    }
}
