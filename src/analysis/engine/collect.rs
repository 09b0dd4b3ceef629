//! Gathers the activations that the final invariants lead to.
//!
//! Most states are only stages on the way to a fixed point. Their windows are never looked into,
//! and nothing is reported from them.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::state::Engine;
use crate::analysis::facts::{Access, ActivationId, Context, EventKind, Visit, VisitId, Window};
use crate::ir::{FunctionId, Id, Table};

impl Engine<'_> {
    pub fn collect(&mut self, root: ActivationId) -> Table<VisitId, Visit> {
        let mut visits =
            Table::from_iter([Visit { activation: root, context: Context::Main, caller: None }]);
        let mut seen = FxHashSet::from_iter([(root, Context::Main)]);
        let mut next = 0;
        while let Some(&Visit { activation, context, .. }) = visits.get(VisitId::new(next)) {
            self.probe_slots(activation);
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

    fn probe_slots(&mut self, activation: ActivationId) {
        let function = self.activations[activation].function;
        let mut blocks = std::mem::take(&mut self.activations[activation].blocks);
        for event in blocks.values_mut().flatten().flat_map(|trace| &mut trace.events) {
            if let EventKind::Access(access) = &mut event.kind {
                self.probe_slot(function, access);
            }
        }
        self.activations[activation].blocks = blocks;
    }

    /// Decides whether no handler can meet an atomic access.
    pub fn probe_slot(&mut self, function: FunctionId, access: &mut Rc<Access>) {
        if access.slot.is_some()
            && let access = Rc::make_mut(access)
            && let (Some(slot), Some(window)) = (access.slot.take(), &access.window)
        {
            let minds_readers = self.settings.finds_gaps && access.is_write;
            access.is_apart = !self.is_exhausted()
                && self.effect_of(window).minds(&slot.cells, minds_readers)
                && self.is_apart(function, window, &slot, access.is_write);
        }
    }
}
