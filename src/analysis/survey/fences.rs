//! Where the interrupt flag changes, and whether the compiler may move accesses across that.

use super::cells::Cells;
use crate::analysis::prepare::Unit;
use crate::analysis::region::named_by;
use crate::ir::{Action, Body, Instruction, Place};

/// Whether a barrier follows the instruction at once. That is enough to count the instruction as
/// one too: avr-libc's `ATOMIC_RESTORESTATE` has its barrier after the write, and users cannot act on that.
pub fn is_fenced(instructions: &[Instruction], index: usize) -> bool {
    let mut following = instructions[index + 1..].iter().map(|instruction| &instruction.action);
    following.find(|action| !matches!(action, Action::Assign { .. })) == Some(&Action::Barrier)
}

/// Whether an action may let handlers in or shut them out.
pub fn changes_flag(unit: &Unit, cells: &Cells, body: &Body, action: &Action) -> bool {
    let flag = i64::from(cells.flag.address);
    let reaches_flag = |place: &Place| match named_by(body, place.address, unit.io) {
        Some((object, offsets)) => {
            object == unit.io && offsets.iter().any(|offsets| offsets.within(flag, flag).is_some())
        }
        None => place.volatile,
    };
    matches!(action, Action::BeginAtomic | Action::EndAtomic)
        || action.place_written().is_some_and(reaches_flag)
}

pub fn has_unfenced_change(unit: &Unit, cells: &Cells, body: &Body) -> bool {
    body.blocks.values().any(|block| {
        let mut instructions = block.instructions.iter().enumerate();
        instructions.any(|(index, instruction)| {
            changes_flag(unit, cells, body, &instruction.action)
                && !is_fenced(&block.instructions, index)
        })
    })
}
