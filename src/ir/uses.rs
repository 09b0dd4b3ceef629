//! What instructions read, write and access.

use smallvec::{SmallVec, smallvec};

use super::code::{Action, Body, Exit, Extent, Op, Place};
use super::ids::{BlockId, ExprId, RegId, Table};

impl Extent {
    pub fn limit(self) -> Option<ExprId> {
        match self {
            Extent::Exactly(bytes) | Extent::AtMost(bytes) => Some(bytes),
            Extent::Unbounded => None,
        }
    }
}

impl Action {
    /// The register that it assigns. Inline assembly aside, there is at most one.
    pub fn result(&self) -> Option<RegId> {
        match self {
            Action::Assign { to, .. } | Action::Load { to, .. } | Action::Scan { to, .. } => {
                Some(*to)
            }
            Action::Call { to, .. } => *to,
            _ => None,
        }
    }

    pub fn place_read(&self) -> Option<&Place> {
        match self {
            Action::Load { from, .. } | Action::Copy { from, .. } | Action::Scan { from, .. } => {
                Some(from)
            }
            _ => None,
        }
    }

    pub fn place_written(&self) -> Option<&Place> {
        match self {
            Action::Store { to, .. } | Action::Copy { to, .. } | Action::Fill { to, .. } => {
                Some(to)
            }
            _ => None,
        }
    }

    /// The size of the block that it accesses, if it accesses a block rather than a scalar.
    pub fn extent(&self) -> Option<Extent> {
        match self {
            Action::Copy { bytes, .. }
            | Action::Fill { bytes, .. }
            | Action::Scan { bytes, .. } => Some(*bytes),
            _ => None,
        }
    }

    /// The expressions that it evaluates, other than the addresses of its places.
    pub fn values(&self) -> SmallVec<[ExprId; 4]> {
        let mut values: SmallVec<[ExprId; 4]> = match self {
            Action::Assign { value, .. } | Action::Store { value, .. } => smallvec![*value],
            Action::Fill { byte: value, .. } | Action::Assert(value) | Action::Assume(value) => {
                smallvec![*value]
            }
            Action::Call { callee, arguments, .. } => {
                arguments.iter().copied().chain([*callee]).collect()
            }
            Action::Asm(asm) => asm.operands.iter().filter_map(|operand| operand.input).collect(),
            _ => SmallVec::new(),
        };
        values.extend(self.extent().and_then(Extent::limit));
        values
    }

    /// Every expression that it evaluates.
    pub fn operands(&self) -> SmallVec<[ExprId; 4]> {
        let mut operands = self.values();
        operands.extend(
            self.place_read().into_iter().chain(self.place_written()).map(|place| place.address),
        );
        operands
    }
}

impl Exit {
    pub fn retarget(&mut self, mut map: impl FnMut(BlockId) -> BlockId) {
        let mut change = |target: &mut BlockId| *target = map(*target);
        match self {
            Exit::Goto(target) => change(target),
            Exit::Branch { then, otherwise, .. } => [then, otherwise].into_iter().for_each(change),
            Exit::Switch { cases, default, .. } => {
                cases.iter_mut().map(|case| &mut case.target).chain([default]).for_each(change);
            }
            Exit::Choose(targets) => targets.iter_mut().for_each(change),
            Exit::Return(_) | Exit::Unreachable => {}
        }
    }

    pub fn operand(&self) -> Option<ExprId> {
        match self {
            Exit::Branch { condition: value, .. } | Exit::Switch { value, .. } => Some(*value),
            Exit::Return(value) => *value,
            Exit::Goto(_) | Exit::Choose(_) | Exit::Unreachable => None,
        }
    }
}

impl Body {
    /// Calls `visit` on `expr` and on everything below it.
    pub fn walk(&self, expr: ExprId, visit: &mut impl FnMut(ExprId, Op)) {
        let op = self.exprs[expr].op;
        visit(expr, op);
        for operand in op.operands() {
            self.walk(operand, visit);
        }
    }

    pub fn for_each_register(&self, expr: ExprId, visit: &mut impl FnMut(RegId)) {
        self.walk(expr, &mut |_, op| {
            if let Op::Reg(register) = op {
                visit(register);
            }
        });
    }

    /// The operation below any casts.
    pub fn uncast(&self, expr: ExprId) -> Op {
        match self.exprs[expr].op {
            Op::Cast(operand) => self.uncast(operand),
            op => op,
        }
    }

    /// The value of a constant, or of a cast of one, by the signedness of its type.
    pub fn constant(&self, expr: ExprId) -> Option<i128> {
        let node = self.exprs[expr];
        let bits = match node.op {
            Op::Const(bits) => bits,
            Op::Cast(operand) => self.constant(operand)? as u64,
            _ => return None,
        };
        Some(node.ty.value_of(bits))
    }

    /// Whether two expressions are the same computation.
    pub fn same(&self, left: ExprId, right: ExprId) -> bool {
        let (left, right) = (self.exprs[left], self.exprs[right]);
        let alike = match (left.op, right.op) {
            (Op::Unknown | Op::Opaque(..) | Op::Variadic, _) => false,
            (Op::Binary(a, ..), Op::Binary(b, ..)) => a == b,
            (Op::Compare(a, ..), Op::Compare(b, ..)) => a == b,
            (Op::Cast(_), Op::Cast(_)) => true,
            (Op::Offset { bytes: a, .. }, Op::Offset { bytes: b, .. }) => a == b,
            (Op::Element { stride: a, .. }, Op::Element { stride: b, .. }) => a == b,
            (a, b) => a == b,
        };
        alike
            && left.ty == right.ty
            && left.op.operands().zip(right.op.operands()).all(|(a, b)| self.same(a, b))
    }

    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        self.blocks
            .values()
            .flat_map(|block| &block.instructions)
            .map(|instruction| &instruction.action)
    }

    /// Each block's predecessors, once each.
    pub fn predecessors(&self) -> Table<BlockId, Vec<BlockId>> {
        let mut predecessors = self.blocks.map(|_| Vec::new());
        for (id, block) in self.blocks.iter() {
            for successor in block.exit.successors() {
                if predecessors[successor].last() != Some(&id) {
                    predecessors[successor].push(id);
                }
            }
        }
        predecessors
    }
}
