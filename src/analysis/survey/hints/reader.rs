//! Reads the flows, tests and subscripts out of a function.

use smallvec::SmallVec;

use super::graph::{Graph, MOST_CONSTANTS, MOST_THRESHOLDS, Node, Source, add};
use crate::analysis::prepare::Unit;
use crate::analysis::region::{self, FAR, Region, access_bytes};
use crate::analysis::survey::cells::Cells;
use crate::analysis::survey::cursors::{Slot, Subscript};
use crate::analysis::survey::effects::{Scope, positions};
use crate::analysis::survey::points_to::PointsTo;
use crate::analysis::survey::wto::{self, Element};
use crate::analysis::update;
use crate::ir::{
    Action, BinaryOp, BlockId, Body, Comparison, Exit, ExprId, FunctionId, Id, Op, RegId, Table,
};

const COPIED: u8 = 0;
const COMPARED: u8 = 1;
const STEPPED_IN_BLOCK: u8 = 2;
const SWITCHED_TOGETHER: u8 = 3;
const STEPPED_IN_LOOP: u8 = 4;

/// Adds one function to the graph.
pub struct Reader<'a> {
    pub unit: &'a Unit,
    pub points_to: &'a PointsTo,
    pub cells: &'a Cells,
    pub first: &'a Table<FunctionId, Node>,
    pub function: FunctionId,
    pub body: &'a Body,
    pub graph: &'a mut Graph,
}

impl Reader<'_> {
    fn node(&self, register: RegId) -> Node {
        self.first[self.function] + 1 + register.index()
    }

    pub fn read(&mut self) {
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
            if self.is_flag_value(value) {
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

    /// Whether a value is a constant, or sets or clears constant bits.
    fn is_flag_value(&self, value: ExprId) -> bool {
        let by_bits =
            matches!(self.body.uncast(value), Op::Binary(BinaryOp::And | BinaryOp::Or, ..));
        self.body.constant(value).is_some()
            || by_bits && update::constant_bits(self.body, value) != (0, 0)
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
        if let Op::Element { index, stride, .. } = self.body.uncast(value)
            && let Some(index) = self.source(index)
        {
            self.graph.clues.slots.push(Slot {
                pointer: to,
                index: index.node,
                stride: stride.into(),
            });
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
        let places = self.points_to.regions(self.function, self.body, address, Some(bytes));
        // A pointer that walks over a whole object is meant for none of its variables.
        let is_aimed = |place: &&Region| {
            place.object != self.unit.io
                && (place.offsets.stride > bytes || place.offsets.count() < FAR / 1024)
        };
        let cells = places.iter().filter(is_aimed).flat_map(|place| self.cells.under(place));
        cells
            .filter(|&cell| self.cells[cell].region.bytes == bytes)
            .map(|cell| cell.0 as usize)
            .collect()
    }
}
