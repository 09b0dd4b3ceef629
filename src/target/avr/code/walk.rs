//! Runs a routine's blocks in order, and merges their states where control flow meets.
//!
//! A slot counts as equal on all ways into a loop until a way back shows otherwise; the blocks are
//! then run afresh.

use rustc_hash::FxHashSet;

use super::flow::Block;
use super::machine::Machine;
use super::run::{Run, State};
use super::values::Node;
use crate::target::avr::device::Device;
use crate::target::image::{Image, Refusal, Routine};

pub fn run(
    device: &Device,
    image: &Image,
    routine: &Routine,
    blocks: &[Block],
) -> Result<Run, Refusal> {
    let mut predecessors = vec![Vec::new(); blocks.len()];
    for (index, block) in blocks.iter().enumerate() {
        block.successors.iter().for_each(|&to| predecessors[to].push(index));
    }
    let mut varying = FxHashSet::default();
    loop {
        let mut machine = Machine::new(device, image, routine);
        machine.enter().map_err(|reason| Refusal { at: routine.entry, reason })?;
        let (mut entries, known) = (Vec::new(), varying.len());
        let uneven = |block: usize| Refusal {
            at: blocks[block].steps[0].at,
            reason: "pushes more on one way than on another",
        };
        for (index, block) in blocks.iter().enumerate() {
            let earlier = predecessors[index].iter().filter_map(|&it| machine.run.passes.get(it));
            let earlier: Vec<_> = earlier.map(|pass| &pass.after).collect();
            if let [first, rest @ ..] = &earlier[..] {
                machine.state = (*first).clone();
                let mut differing = Vec::new();
                for other in rest {
                    differing.extend(differences(first, other).ok_or_else(|| uneven(index))?);
                }
                for (slot, value) in machine.state.slots_mut().enumerate() {
                    if differing.contains(&slot) || varying.contains(&(index, slot)) {
                        *value = machine.run.values.add(Node::Merged { block: index, slot });
                    }
                }
            }
            entries.push(machine.state.clone());
            machine.block(block, predecessors[index].clone())?;
            for &head in block.successors.iter().filter(|&&to| to <= index) {
                let slots = differences(&entries[head], &machine.state);
                varying.extend(slots.ok_or_else(|| uneven(head))?.map(|slot| (head, slot)));
            }
        }
        if varying.len() == known {
            return Ok(machine.run);
        }
    }
}

/// `None` if the stacks differ in height.
fn differences(left: &State, right: &State) -> Option<impl Iterator<Item = usize>> {
    let pairs = left.slots().zip(right.slots()).enumerate();
    let slots = pairs.filter(|(_, (left, right))| left != right).map(|(slot, _)| slot);
    (left.stack.len() == right.stack.len()).then_some(slots)
}
