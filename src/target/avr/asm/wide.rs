//! Finds the one-byte accesses that together move one wide value.
//!
//! As one access, a pointer in memory stays whole, and the analysis sees that it can tear. Only steps
//! that stay within the registers may lie between them, so no two effects change their order.

use super::step::{Address, Space, Step};
use super::value::Value;
use crate::target::avr::device::Device;

/// The widest scalar of the IR.
const MOST_BYTES: usize = 8;

/// A load or store, with the same ones that follow it at neighbouring addresses.
pub struct Wide {
    pub lowest: Value,
    /// For each access in turn, its distance from `lowest`.
    pub positions: Vec<u8>,
}

impl Wide {
    /// `steps` is the rest of a block, and begins with an access at `address`.
    pub fn find(device: &Device, steps: &[Step], address: Value) -> Self {
        let mut offsets = offsets(steps);
        let is_flash = matches!(steps[0], Step::Load { space: Space::Flash, .. });
        let least = |offsets: &[i64]| offsets.iter().copied().min().unwrap_or(0);
        let port = |offsets: &[i64]| {
            let lowest = u32::try_from(address.plus(least(offsets)).as_constant()?).ok()?;
            (!is_flash && lowest < device.io_end).then_some(lowest)
        };
        // Separate I/O registers take effect one by one.
        while offsets.len() > 1
            && port(&offsets).is_some_and(|low| offsets.len() > 2 || !may_be_word(device, low))
        {
            offsets.pop();
        }
        let lowest = least(&offsets);
        let positions = offsets.iter().map(|offset| (offset - lowest) as u8).collect();
        Self { lowest: address.plus(lowest), positions }
    }
}

fn may_be_word(device: &Device, low: u32) -> bool {
    let name = |address, bytes| device.register_name(address, bytes);
    !(low..=low + 1).contains(&device.interrupt_flag().address)
        && (name(low, 2) != name(low, 1) || name(low + 1, 1).is_none())
}

/// The address, and for a load its space.
fn access(step: &Step) -> Option<(Address, Option<Space>)> {
    match *step {
        Step::Load { from, space, .. } => Some((from, Some(space))),
        Step::Store { to, .. } => Some((to, None)),
        _ => None,
    }
}

/// From the first access, to itself and to each that adds a byte at either end.
fn offsets(steps: &[Step]) -> Vec<i64> {
    let mut offsets = vec![0];
    let Some((first, kind)) = access(&steps[0]) else { return offsets };
    let (mut low, mut high, mut advanced) = (0, 0, 0i64);
    for (before, step) in steps.iter().zip(&steps[1..]) {
        if let Address::Indirect(pair, _) = first {
            match *before {
                Step::Advance { pair: moved, by } if moved == pair => {
                    advanced = advanced.wrapping_add(by);
                }
                _ if before.changes().any(|at| at == pair || at == pair + 1) => break,
                _ => {}
            }
        }
        if step.stays_in_registers() {
            continue;
        }
        let offset = match (first, access(step).filter(|(_, other)| *other == kind)) {
            (Address::Direct(from), Some((Address::Direct(to), _))) if from.base == to.base => {
                to.offset.wrapping_sub(from.offset)
            }
            (Address::Indirect(pair, from), Some((Address::Indirect(other, to), _)))
                if pair == other =>
            {
                advanced.wrapping_add(to).wrapping_sub(from)
            }
            _ => break,
        };
        if offsets.len() == MOST_BYTES || (offset != low - 1 && offset != high + 1) {
            break;
        }
        (low, high) = (low.min(offset), high.max(offset));
        offsets.push(offset);
    }
    offsets
}
