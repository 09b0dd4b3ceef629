//! Where each register is still needed. The state drops it everywhere else.

use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use crate::ir::{BlockId, Body, Id, RegId, Table};

pub type Dying = SmallVec<[RegId; 2]>;

pub struct Liveness {
    pub at_entry: Table<BlockId, FixedBitSet>,
    /// For each instruction, the registers that it uses or assigns and that are dead after it.
    pub dying: Table<BlockId, Vec<Dying>>,
}

impl Liveness {
    /// `blocks` are the reachable ones, predecessors first.
    pub fn new(body: &Body, blocks: &[BlockId], successors: &Table<BlockId, Vec<BlockId>>) -> Self {
        let mut this = Self {
            at_entry: body.blocks.map(|_| FixedBitSet::new()),
            dying: body.blocks.map(|_| Vec::new()),
        };
        while blocks
            .iter()
            .rev()
            .fold(false, |changed, &block| this.update(body, block, &successors[block]) | changed)
        {
        }
        this
    }

    fn update(&mut self, body: &Body, id: BlockId, successors: &[BlockId]) -> bool {
        let block = &body.blocks[id];
        let mut live = FixedBitSet::with_capacity(body.registers.len());
        successors.iter().for_each(|&successor| live.union_with(&self.at_entry[successor]));
        if let Some(operand) = block.exit.operand() {
            body.for_each_register(operand, &mut |register| live.insert(register.index()));
        }
        self.dying[id].resize(block.instructions.len(), Dying::new());
        for (instruction, dying) in block.instructions.iter().zip(&mut self.dying[id]).rev() {
            dying.clear();
            let result = instruction.action.result();
            if let Some(result) = result {
                dying.extend(Some(result).filter(|result| !live.contains(result.index())));
                live.remove(result.index());
            }
            for operand in instruction.action.operands() {
                body.for_each_register(operand, &mut |register| {
                    if !live.put(register.index()) && Some(register) != result {
                        dying.push(register);
                    }
                });
            }
        }
        let grew = !live.is_subset(&self.at_entry[id]);
        self.at_entry[id] = live;
        grew
    }
}
