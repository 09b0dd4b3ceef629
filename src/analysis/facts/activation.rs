//! One analysed call: the blocks that it reached, and what happened in them.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::access::{Access, Bounds};
use super::places::{ActivationId, Site};
use super::window::Window;
use crate::domain::{Env, Var};
use crate::ir::{BlockId, FunctionId, ObjectId, Table};

pub type Activations = Table<ActivationId, Activation>;

pub struct Activation {
    pub function: FunctionId,
    pub blocks: Table<BlockId, Option<Trace>>,
    /// The accesses of shared cells in it and its calls, by object.
    touches: OnceCell<Vec<Touch>>,
}

#[derive(Clone, Default)]
pub struct Trace {
    /// In order. An instruction that ran on several states has the events of each.
    pub events: Vec<Event>,
    pub successors: SmallVec<[BlockId; 2]>,
    pub returns: bool,
    /// The interrupt flag was taken to be clear here only because its value was not known.
    pub is_doubtful: bool,
    /// The state on each edge, if the exit may test shared data.
    pub tested: Vec<(BlockId, Env)>,
}

#[derive(Clone)]
pub struct Event {
    /// The instruction's index in its block.
    pub index: u32,
    pub kind: EventKind,
}

#[derive(Clone)]
pub enum EventKind {
    Access(Rc<Access>),
    /// An access that no gap ends at. Only the search for gaps records it.
    OtherAccess,
    Call(ActivationId),
    /// Handlers could run here.
    Window(Rc<Window>),
    /// The interrupt flag went from clear to set.
    Enabled,
    /// This enable bit was set.
    Unmasked(Var),
    Sleep,
    Bounds(Box<Bounds>),
    Assertion {
        proved: bool,
    },
    Remark(Rc<str>),
}

impl EventKind {
    pub fn window(&self) -> Option<&Rc<Window>> {
        match self {
            EventKind::Window(window) => Some(window),
            EventKind::Access(access) => access.window.as_ref(),
            _ => None,
        }
    }
}

#[derive(Clone)]
pub struct Touch {
    pub object: ObjectId,
    pub site: Site,
    pub access: Rc<Access>,
}

impl Activation {
    pub(in crate::analysis) fn new(function: FunctionId) -> Self {
        Self { function, blocks: Table::default(), touches: OnceCell::new() }
    }

    pub fn traces(&self) -> impl Iterator<Item = (BlockId, &Trace)> {
        self.blocks.iter().filter_map(|(block, trace)| Some((block, trace.as_ref()?)))
    }

    pub fn events(&self, id: ActivationId) -> impl Iterator<Item = (Site, &EventKind)> {
        self.traces().flat_map(move |(block, trace)| {
            trace
                .events
                .iter()
                .map(move |event| (Site { activation: id, block, index: event.index }, &event.kind))
        })
    }
}

impl Activations {
    /// The events of `activation` and of all that it calls.
    pub fn events_within(
        &self,
        activation: ActivationId,
    ) -> impl Iterator<Item = (Site, &EventKind)> {
        self.call_tree(activation).into_iter().flat_map(|(id, _)| self[id].events(id))
    }

    /// `activation` and those that it calls, each once and with the call that leads to it, nearest first.
    pub fn call_tree(&self, activation: ActivationId) -> Vec<(ActivationId, Option<Site>)> {
        let mut tree = vec![(activation, None)];
        let mut seen = FxHashSet::from_iter([activation]);
        let mut next = 0;
        while let Some(&(caller, _)) = tree.get(next) {
            for (site, kind) in self[caller].events(caller) {
                if let EventKind::Call(callee) = *kind
                    && seen.insert(callee)
                {
                    tree.push((callee, Some(site)));
                }
            }
            next += 1;
        }
        tree
    }

    /// The accesses in `activation` and its calls that are volatile or of a cell that a handler
    /// uses, in order of object.
    pub fn touches(&self, activation: ActivationId) -> &[Touch] {
        self[activation].touches.get_or_init(|| {
            let mut touches = Vec::new();
            for (site, kind) in self.events_within(activation) {
                let EventKind::Access(access) = kind else { continue };
                let mut objects: SmallVec<[ObjectId; 2]> =
                    access.regions.iter().map(|region| region.object).collect();
                objects.dedup();
                touches.extend(objects.into_iter().map(|object| Touch {
                    object,
                    site,
                    access: access.clone(),
                }));
            }
            touches.sort_by_key(|touch| touch.object);
            touches
        })
    }

    pub fn touches_of(&self, activation: ActivationId, object: ObjectId) -> &[Touch] {
        let touches = self.touches(activation);
        let start = touches.partition_point(|touch| touch.object < object);
        &touches[start..touches.partition_point(|touch| touch.object <= object)]
    }
}
