//! The instances of large functions, which last from one round to the next.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::kind::{Kind, Phase};
use super::memo::{Behaviour, Summary};
use super::world::World;
use crate::analysis::survey::clusters::ClusterSet;
use crate::ir::{FunctionId, Table};

crate::ids! { InstanceId; }

pub struct Instance {
    pub function: FunctionId,
    pub clusters: ClusterSet,
    pub phase: Phase,
    /// Widened, not closed.
    pub entry: World,
    /// The calls that `entry` does not cover.
    pub wanted: Option<World>,
    /// Widened, not closed.
    pub behaviour: Behaviour,
    pub summary: Rc<Summary>,
    /// How often the entry, and the behaviour, have grown.
    pub growths: [u32; 2],
    /// What it called, and how often the behaviour of that had grown then.
    pub callees: Vec<(InstanceId, u32)>,
    /// The last round that came by.
    pub round: u32,
}

#[derive(Default)]
pub struct Rounds {
    pub instances: Table<InstanceId, Instance>,
    pub by_kind: FxHashMap<Kind, InstanceId>,
    pub counts: FxHashMap<FunctionId, u32>,
    pub running: Vec<InstanceId>,
    /// The instances that this round has come by.
    pub visited: Vec<InstanceId>,
    pub round: u32,
}

impl Rounds {
    pub fn is_stale(&self, id: InstanceId) -> bool {
        let instance = &self.instances[id];
        let has_grown =
            |&(callee, seen): &(InstanceId, u32)| self.instances[callee].growths[1] != seen;
        instance.wanted.is_some() || instance.callees.iter().any(has_grown)
    }
}
