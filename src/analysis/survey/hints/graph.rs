//! How values flow between variables, and the thresholds and packs that follow from it.

use smallvec::SmallVec;

use crate::analysis::survey::cursors::Clues;
use crate::ir::Comparison;

pub const MOST_THRESHOLDS: usize = 12;
pub const MOST_CONSTANTS: usize = 4;
const MOST_CELLS_IN_PACK: u32 = 6;

/// A value that is a node's, plus a constant.
#[derive(Clone, Copy)]
pub struct Source {
    pub node: Node,
    pub shift: i128,
}

pub struct Graph {
    pub into: Vec<SmallVec<[u32; 2]>>,
    pub from: Vec<SmallVec<[u32; 2]>>,
    pub constants: Vec<Numbers>,
    pub thresholds: Vec<Numbers>,
    pub is_index: Vec<bool>,
    /// Comparisons with something that is no constant here, but may be given one.
    pub tests: Vec<(Source, Comparison, Source)>,
    /// Pairs to relate, by rank: lower ranks go first while packs have room.
    pub pairs: Vec<(u8, Node, Node)>,
    pub cells: usize,
    pub clues: Clues,
    /// What each register was last seen to get added to another value.
    pub shifts: Vec<i128>,
}

pub fn add(numbers: &mut Numbers, new: impl IntoIterator<Item = i128>, most: usize) -> bool {
    let before = numbers.len();
    for number in new {
        if numbers.len() < most && !numbers.contains(&number) {
            numbers.push(number);
        }
    }
    numbers.len() > before
}

/// Sends each node's numbers along `edges` until nothing changes.
fn spread(numbers: &mut [Numbers], edges: &[SmallVec<[u32; 2]>], most: usize) {
    let mut work: std::collections::VecDeque<Node> =
        (0..numbers.len()).filter(|&node| !numbers[node].is_empty()).collect();
    while let Some(node) = work.pop_front() {
        let sent = numbers[node].clone();
        for &next in &edges[node] {
            if add(&mut numbers[next as usize], sent.iter().copied(), most) {
                work.push_back(next as usize);
            }
        }
    }
}

impl Graph {
    pub fn new(nodes: usize, cells: usize) -> Self {
        Self {
            into: vec![SmallVec::new(); nodes],
            from: vec![SmallVec::new(); nodes],
            constants: vec![Numbers::new(); nodes],
            thresholds: vec![Numbers::new(); nodes],
            is_index: vec![false; nodes],
            tests: Vec::new(),
            pairs: Vec::new(),
            cells,
            clues: Clues::default(),
            shifts: vec![0; nodes],
        }
    }

    pub fn flow(&mut self, from: Node, to: Node) {
        self.into[from].push(to as u32);
        self.from[to].push(from as u32);
    }

    /// Notes the values on either side of a test of `source` against `limit`.
    pub fn limit(&mut self, source: Source, comparison: Comparison, limit: i128) {
        let around = match comparison {
            Comparison::Lt | Comparison::Ge => -1..=0,
            Comparison::Le | Comparison::Gt => 0..=1,
            Comparison::Eq | Comparison::Ne => -1..=1,
        };
        add(
            &mut self.thresholds[source.node],
            around.map(|step| limit - source.shift + step),
            MOST_THRESHOLDS,
        );
    }

    /// Sends the constants, thresholds and uses as an index along the flows.
    pub fn solve(&mut self) {
        spread(&mut self.constants, &self.into, MOST_CONSTANTS);
        for (source, comparison, other) in std::mem::take(&mut self.tests) {
            for constant in self.constants[other.node].clone() {
                self.limit(source, comparison, constant + other.shift);
            }
        }
        spread(&mut self.thresholds, &self.from, MOST_THRESHOLDS);
        for (thresholds, constants) in self.thresholds.iter_mut().zip(&self.constants) {
            add(thresholds, constants.iter().copied(), MOST_THRESHOLDS);
        }
        spread(&mut self.thresholds, &self.into, MOST_THRESHOLDS);
        self.thresholds.iter_mut().for_each(|thresholds| thresholds.sort_unstable());
        let mut work: Vec<Node> =
            (0..self.is_index.len()).filter(|&node| self.is_index[node]).collect();
        while let Some(node) = work.pop() {
            work.extend(
                self.from[node]
                    .iter()
                    .map(|&from| from as usize)
                    .filter(|&from| !std::mem::replace(&mut self.is_index[from], true)),
            );
        }
    }

    pub fn packs(&mut self) -> Vec<Option<u32>> {
        fn leader(leaders: &mut [Node], mut node: Node) -> Node {
            while leaders[node] != node {
                leaders[node] = leaders[leaders[node]];
                node = leaders[node];
            }
            node
        }
        let nodes = self.into.len();
        let mut leaders: Vec<Node> = (0..nodes).collect();
        let mut weight: Vec<u32> = (0..nodes).map(|node| (node < self.cells).into()).collect();
        let mut is_packed = vec![false; nodes];
        self.pairs.sort_by_key(|(rank, ..)| *rank);
        for &(_, a, b) in &self.pairs {
            let (a, b) = (leader(&mut leaders, a), leader(&mut leaders, b));
            if a != b && weight[a] + weight[b] <= MOST_CELLS_IN_PACK {
                (leaders[b], weight[a], is_packed[a]) = (a, weight[a] + weight[b], true);
            }
        }
        (0..nodes)
            .map(|node| {
                Some(leader(&mut leaders, node))
                    .filter(|&leader| is_packed[leader])
                    .map(|leader| leader as u32)
            })
            .collect()
    }
}

/// A cell, a register or a function's result.
pub type Node = usize;

pub type Numbers = SmallVec<[i128; 2]>;
