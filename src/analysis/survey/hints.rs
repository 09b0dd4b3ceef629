//! Guesses that steer the domains: where a variable may stop growing, and which variables are worth
//! relating. A wrong guess costs precision or time, never soundness.

mod graph;
mod reader;

use graph::{Node, Numbers};

use self::graph::Graph;
use self::reader::Reader;
use super::cells::Cells;
use super::clusters::Clusters;
use super::cursors::{Clues, Cursors};
use super::points_to::PointsTo;
use crate::analysis::prepare::Unit;
use crate::domain::{Congruence, Linear, Template, Var};
use crate::ir::{FunctionId, Id, RegId, Table};

pub struct HintTable {
    /// The node of each function's result. Those of its registers follow.
    first: Table<FunctionId, Node>,
    thresholds: Vec<Numbers>,
    packs: Vec<Option<u32>>,
    is_index: Vec<bool>,
    clues: Clues,
    cursors: Cursors,
    /// The enable bits that one handler switches for another, and the cells that this one tests.
    switches: (Vec<Var>, Vec<Vec<Var>>),
}

impl HintTable {
    pub fn new(unit: &Unit, points_to: &PointsTo, cells: &Cells) -> Self {
        let mut first = unit.program.functions.map(|_| 0);
        let mut nodes = cells.len();
        for &function in &points_to.reachable {
            first[function] = nodes;
            nodes += 1 + unit.body(function).registers.len();
        }
        let mut graph = Graph::new(nodes, cells.len());
        for &function in &points_to.reachable {
            let body = unit.body(function);
            Reader { unit, points_to, cells, first: &first, function, body, graph: &mut graph }
                .read();
        }
        for cell in (0..cells.len()).filter(|&cell| !cells[Var(cell as u32)].is_summary) {
            graph.constants[cell].extend(
                cells
                    .initial(&unit.program, Var(cell as u32))
                    .as_constant()
                    .filter(|&value| value != 0),
            );
        }
        graph.solve();
        Self {
            first,
            packs: graph.packs(),
            thresholds: graph.thresholds,
            is_index: graph.is_index,
            clues: Clues { into: graph.into, from: graph.from, ..graph.clues },
            cursors: Cursors::default(),
            switches: Default::default(),
        }
    }

    pub fn register(&self, function: FunctionId, register: RegId) -> Node {
        self.first[function] + 1 + register.index()
    }

    pub fn result(&self, function: FunctionId) -> Node {
        self.first[function]
    }

    /// Completes the table, once it is known what the handlers share.
    pub fn find_cursors(&mut self, cells: &Cells, clusters: &Clusters) {
        self.cursors = std::mem::take(&mut self.clues).solve(cells, clusters);
    }

    pub fn has_cursors(&self) -> bool {
        !self.cursors.nodes.is_empty()
    }

    pub fn is_cursor(&self, node: Node) -> bool {
        self.cursors.nodes.contains(&node)
    }

    pub fn templates(&self) -> &[Template] {
        &self.cursors.templates
    }

    pub fn slot_pointers(&self) -> &[Var] {
        &self.cursors.slot_pointers
    }

    /// The forms to look for where `node`, which a state calls `var`, points to a slot or is a set
    /// enable bit.
    pub fn slot_templates(&self, node: Node, var: Var) -> Vec<Template> {
        let Some(index) = self.switches.0.iter().position(|bit| bit.0 as Node == node) else {
            return self.cursors.slot_templates(node, var);
        };
        let template = |&cell| Template {
            congruence: Congruence { form: Linear::var(cell), modulus: 0 },
            capacity: 1,
        };
        self.switches.1[index].iter().map(template).collect()
    }

    pub fn add_switch(&mut self, bit: Var, tested: Vec<Var>) {
        self.switches.0.push(bit);
        self.switches.1.push(tested);
    }

    pub fn switches(&self) -> &[Var] {
        &self.switches.0
    }

    pub fn thresholds(&self, node: Node) -> &[i128] {
        &self.thresholds[node]
    }

    pub fn pack(&self, node: Node) -> Option<u32> {
        self.packs[node]
    }

    /// Whether the cell's value flows into an array index.
    pub fn is_index(&self, cell: Var) -> bool {
        self.is_index[cell.0 as usize]
    }
}
