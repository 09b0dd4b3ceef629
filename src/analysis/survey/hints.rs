//! Guesses that steer the domains: where a variable may stop growing, and which variables are worth
//! relating. A wrong guess costs precision or time, never soundness.

use smallvec::SmallVec;

use super::cells::{Cells, access_bytes};
use super::clusters::Clusters;
use super::cursors::{Clues, Cursors, Subscript};
use super::effects::{Scope, positions};
use super::points_to::PointsTo;
use super::region::{self, Offsets, Region};
use super::wto::{self, Element};
use crate::analysis::prepare::Unit;
use crate::domain::{Template, Var};
use crate::ir::{
    Action, BinaryOp, BlockId, Body, Comparison, Exit, ExprId, FunctionId, Id, Op, RegId, Table,
};

const MOST_THRESHOLDS: usize = 12;
const MOST_CONSTANTS: usize = 4;
const MOST_CELLS_IN_PACK: u32 = 6;

/// A cell, a register or a function's result.
type Node = usize;
type Numbers = SmallVec<[i128; 2]>;

pub struct HintTable {
    /// The node of each function's result. Those of its registers follow.
    first: Table<FunctionId, Node>,
    thresholds: Vec<Numbers>,
    packs: Vec<Option<u32>>,
    is_index: Vec<bool>,
    clues: Clues,
    cursors: Cursors,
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
        graph.solve(first)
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

/// A value that is a node's, plus a constant.
#[derive(Clone, Copy)]
struct Source {
    node: Node,
    shift: i128,
}

struct Graph {
    into: Vec<SmallVec<[u32; 2]>>,
    from: Vec<SmallVec<[u32; 2]>>,
    constants: Vec<Numbers>,
    thresholds: Vec<Numbers>,
    is_index: Vec<bool>,
    /// Comparisons with something that is no constant here, but may be given one.
    tests: Vec<(Source, Comparison, Source)>,
    /// Pairs to relate, by rank: lower ranks go first while packs have room.
    pairs: Vec<(u8, Node, Node)>,
    cells: usize,
    clues: Clues,
    /// What each register was last seen to get added to another value.
    shifts: Vec<i128>,
}

fn add(numbers: &mut Numbers, new: impl IntoIterator<Item = i128>, most: usize) -> bool {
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
    fn new(nodes: usize, cells: usize) -> Self {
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

    fn flow(&mut self, from: Node, to: Node) {
        self.into[from].push(to as u32);
        self.from[to].push(from as u32);
    }

    /// Notes the values on either side of a test of `source` against `limit`.
    fn limit(&mut self, source: Source, comparison: Comparison, limit: i128) {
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

    fn solve(mut self, first: Table<FunctionId, Node>) -> HintTable {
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
        HintTable {
            first,
            packs: self.packs(),
            thresholds: self.thresholds,
            is_index: self.is_index,
            clues: Clues { into: self.into, from: self.from, ..self.clues },
            cursors: Cursors::default(),
        }
    }

    fn packs(&mut self) -> Vec<Option<u32>> {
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

const COPIED: u8 = 0;
const COMPARED: u8 = 1;
const STEPPED_IN_BLOCK: u8 = 2;
const SWITCHED_TOGETHER: u8 = 3;
const STEPPED_IN_LOOP: u8 = 4;

/// Adds one function to the graph.
struct Reader<'a> {
    unit: &'a Unit,
    points_to: &'a PointsTo,
    cells: &'a Cells,
    first: &'a Table<FunctionId, Node>,
    function: FunctionId,
    body: &'a Body,
    graph: &'a mut Graph,
}

impl Reader<'_> {
    fn node(&self, register: RegId) -> Node {
        self.first[self.function] + 1 + register.index()
    }

    fn read(&mut self) {
        let successors = self.body.blocks.map(|block| block.exit.successors());
        self.region(&wto::order(&successors, [BlockId(0)]), Vec::new());
        self.relate_enable_bits();
    }

    /// A handler is often switched together with a flag that says so, as by a handler that reports
    /// that it is done and turns itself off. Each bit goes with the constants stored nearest to it.
    fn relate_enable_bits(&mut self) {
        let scope = Scope {
            unit: self.unit,
            points_to: self.points_to,
            cells: self.cells,
            function: self.function,
        };
        let mut flags: Vec<(usize, Node)> = Vec::new();
        let mut bits: Vec<(usize, Node)> = Vec::new();
        for (order, (block, index)) in positions(self.body).enumerate() {
            let action = &self.body.blocks[block].instructions[index].action;
            let Action::Store { to, value } = *action else { continue };
            let changed = scope.enable_bits_changed((block, index));
            bits.extend(
                changed.iter().filter(|_| changed.len() <= 2).map(|bit| (order, bit.0 as usize)),
            );
            if self.body.constant(value).is_some() {
                flags.extend(
                    self.likely_cells(to.address, action).into_iter().map(|cell| (order, cell)),
                );
            }
        }
        for (at, bit) in bits {
            flags.sort_by_key(|(order, _)| order.abs_diff(at));
            self.graph
                .pairs
                .extend(flags.iter().take(2).map(|&(_, flag)| (SWITCHED_TOGETHER, bit, flag)));
        }
    }

    /// Reads the blocks of a loop, or of the whole body.
    fn region(&mut self, elements: &[Element<BlockId>], mut stepped: Vec<Node>) {
        for element in elements {
            match element {
                Element::Node(block) => stepped.extend(self.block(*block)),
                Element::Loop(head, body) => {
                    let stepped = self.block(*head);
                    self.region(body, stepped);
                }
            }
        }
        self.graph.pairs.extend(stepped.windows(2).map(|pair| (STEPPED_IN_LOOP, pair[0], pair[1])));
    }

    /// Returns the variables that the block moves by a constant.
    fn block(&mut self, id: BlockId) -> Vec<Node> {
        let block = &self.body.blocks[id];
        let mut stepped = Vec::new();
        for action in block.instructions.iter().map(|instruction| &instruction.action) {
            action.operands().into_iter().for_each(|operand| self.scan(operand));
            match *action {
                Action::Assign { to, value } => {
                    let (node, shift) = (self.node(to), self.shift(value));
                    self.graph.shifts[node] = shift;
                    stepped.extend(self.assign(node, value, true))
                }
                Action::Load { to, from } => {
                    for cell in self.likely_cells(from.address, action) {
                        self.graph.flow(cell, self.node(to));
                        self.graph.pairs.push((COPIED, cell, self.node(to)));
                    }
                }
                Action::Store { to, value } => {
                    for cell in self.likely_cells(to.address, action) {
                        let shift = self.shift(value);
                        self.graph.clues.stores.push((self.function, cell, shift));
                        stepped.extend(self.assign(cell, value, true));
                    }
                }
                Action::Call { to, callee, ref arguments } => {
                    for callee in self.points_to.callees(self.unit, self.function, callee) {
                        let parameters = self.unit.program.functions[callee].parameters.len();
                        for (index, &argument) in arguments.iter().take(parameters).enumerate() {
                            self.assign(self.first[callee] + 1 + index, argument, false);
                        }
                        if let Some(to) = to {
                            self.graph.flow(self.first[callee], self.node(to));
                        }
                    }
                }
                _ => {}
            }
        }
        if let Some(operand) = block.exit.operand() {
            self.scan(operand);
            match (&block.exit, self.source(operand)) {
                (Exit::Return(_), _) => {
                    self.assign(self.first[self.function], operand, false);
                }
                (Exit::Switch { cases, .. }, Some(source)) => {
                    let highest = cases
                        .iter()
                        .map(|case| self.body.exprs[operand].ty.value_of(case.high))
                        .max();
                    highest
                        .into_iter()
                        .for_each(|highest| self.graph.limit(source, Comparison::Le, highest));
                }
                _ => {}
            }
        }
        self.graph
            .pairs
            .extend(stepped.windows(2).map(|pair| (STEPPED_IN_BLOCK, pair[0], pair[1])));
        stepped
    }

    fn shift(&self, value: ExprId) -> i128 {
        self.source(value).map_or(0, |source| source.shift + self.graph.shifts[source.node])
    }

    /// Notes that the registers of `index` select an element of what `base` points to.
    fn subscript(&mut self, base: ExprId, index: ExprId, stride: i32, length: Option<u32>) {
        let is_masked =
            matches!(self.body.uncast(index), Op::Binary(BinaryOp::And | BinaryOp::Rem, ..));
        let mut nodes = Vec::new();
        self.body.for_each_register(index, &mut |register| nodes.push(self.node(register)));
        if nodes.is_empty() {
            return;
        }
        for array in self.points_to.of(self.function, self.body, base).objects() {
            let fitting = self.cells.sizes[array].unwrap_or(0) / i64::from(stride.max(1));
            let length = length.map_or(fitting.into(), i128::from);
            let subscripts = nodes.iter().map(|&node| Subscript { node, array, length, is_masked });
            self.graph.clues.subscripts.extend(subscripts);
        }
    }

    /// Returns `to` if it gets another value plus a constant.
    fn assign(&mut self, to: Node, value: ExprId, relate: bool) -> Option<Node> {
        if let Some(constant) = self.static_measure(value) {
            add(&mut self.graph.constants[to], [constant], MOST_CONSTANTS);
            return None;
        }
        match self.body.uncast(value) {
            Op::Binary(op @ (BinaryOp::And | BinaryOp::Rem), left, right) => {
                let highest =
                    self.body.constant(right).map(|limit| limit - i128::from(op == BinaryOp::Rem));
                add(&mut self.graph.thresholds[to], highest, MOST_THRESHOLDS);
                if let Some(divisor) = self.source(right).filter(|_| op == BinaryOp::Rem) {
                    self.graph.tests.push((Source { node: to, shift: 0 }, Comparison::Lt, divisor));
                }
                self.graph.clues.masked.insert(to);
                self.assign(to, left, relate);
                None
            }
            _ => {
                let Some(source) = self.source(value) else {
                    self.body.exprs[value]
                        .op
                        .operands()
                        .for_each(|operand| self.partial(to, operand));
                    return None;
                };
                self.graph.flow(source.node, to);
                if relate
                    && self.body.exprs[value].ty.bits <= self.unit.program.platform.pointer_bits
                {
                    self.graph.pairs.push((COPIED, source.node, to));
                    return Some(to).filter(|_| source.shift != 0);
                }
                None
            }
        }
    }

    /// Notes that `to` is computed from `operand`, among other things.
    fn partial(&mut self, to: Node, operand: ExprId) {
        if let Op::Binary(BinaryOp::Add | BinaryOp::Sub, left, _)
        | Op::Element { index: left, .. } = self.body.exprs[operand].op
        {
            self.partial(to, left);
        } else if let Some(source) = self.source(operand) {
            self.graph.flow(source.node, to);
        }
    }

    /// A constant, or the constant offset of an address.
    fn static_measure(&self, expr: ExprId) -> Option<i128> {
        self.body.constant(expr).or_else(|| {
            match region::named_by(self.body, expr, self.unit.io)?.1[..] {
                [offsets] => offsets.single().map(i128::from),
                _ => None,
            }
        })
    }

    fn source(&self, expr: ExprId) -> Option<Source> {
        let shifted = |expr, by: i128| {
            self.source(expr).map(|source| Source { shift: source.shift + by, ..source })
        };
        match self.body.uncast(expr) {
            Op::Reg(register) => Some(Source { node: self.node(register), shift: 0 }),
            Op::Binary(BinaryOp::Add, left, right) => match self.body.constant(left) {
                Some(constant) => shifted(right, constant),
                None => shifted(left, self.body.constant(right)?),
            },
            Op::Binary(BinaryOp::Sub, left, right) => shifted(left, -self.body.constant(right)?),
            Op::Offset { base, bytes } => shifted(base, bytes.into()),
            Op::Element { base, index, stride, .. } => {
                shifted(base, self.body.constant(index)? * i128::from(stride))
            }
            _ => None,
        }
    }

    /// Notes the comparisons and indices within an expression.
    fn scan(&mut self, expr: ExprId) {
        let body = self.body;
        body.walk(expr, &mut |_, op| match op {
            Op::Compare(comparison, left, right) => {
                self.test(left, comparison, right);
                let mirrored = match comparison {
                    Comparison::Lt | Comparison::Ge => Comparison::Gt,
                    Comparison::Gt | Comparison::Le => Comparison::Lt,
                    Comparison::Eq | Comparison::Ne => comparison,
                };
                self.test(right, mirrored, left);
            }
            Op::Element { base, index, stride, length } => {
                self.subscript(base, index, stride, length);
                body.for_each_register(index, &mut |register| {
                    self.graph.is_index[self.first[self.function] + 1 + register.index()] = true
                });
                if let (Some(source), Some(length)) = (self.source(index), length) {
                    self.graph.limit(source, Comparison::Lt, length.into());
                }
            }
            _ => {}
        });
    }

    fn test(&mut self, left: ExprId, comparison: Comparison, right: ExprId) {
        let Some(source) = self.source(left) else { return };
        if let Some(limit) = self.static_measure(right) {
            self.graph.limit(source, comparison, limit);
        } else if let Some(other) = self.source(right) {
            self.graph.tests.push((source, comparison, other));
            if self.body.exprs[left].ty.bits <= self.unit.program.platform.pointer_bits {
                self.graph.pairs.push((COMPARED, source.node, other.node));
            }
        }
    }

    /// The scalar variables that an access is probably meant for.
    fn likely_cells(&self, address: ExprId, action: &Action) -> SmallVec<[Node; 4]> {
        let bytes = access_bytes(self.body, action).unwrap_or(1);
        let places: SmallVec<[_; 4]> = match region::named_by(self.body, address, self.unit.io) {
            Some((object, offsets)) => {
                offsets.into_iter().map(|offsets| (object, offsets)).collect()
            }
            None => {
                let mut field = 0;
                let mut base = address;
                while let Op::Offset { base: inner, bytes } = self.body.exprs[base].op {
                    (base, field) = (inner, field + i64::from(bytes));
                }
                if matches!(self.body.exprs[base].op, Op::Element { .. }) {
                    return SmallVec::new();
                }
                let element = |object| {
                    let layouts = &self.unit.program.layouts;
                    match layouts[self.unit.program.objects[object].layout].shape {
                        crate::ir::Shape::Array { element, length } => Offsets::spaced(
                            field,
                            length.unwrap_or(1).into(),
                            layouts[element].bytes.into(),
                        ),
                        _ => Offsets::at(field),
                    }
                };
                self.points_to
                    .of(self.function, self.body, address)
                    .objects()
                    .map(|object| (object, element(object)))
                    .collect()
            }
        };
        let places = places.into_iter().filter(|(object, _)| *object != self.unit.io);
        let cells = places
            .flat_map(|(object, offsets)| self.cells.under(&Region { object, offsets, bytes }));
        cells
            .filter(|&cell| self.cells[cell].region.bytes == bytes)
            .map(|cell| cell.0 as usize)
            .collect()
    }
}
