//! Builds a static object's contents. A later write replaces an earlier one, as a designator does.

use std::collections::BTreeMap;

use crate::ir::program::{Initializer, Patch, PatchValue};

#[derive(Default)]
pub struct InitializerBuilder {
    bytes: Vec<u8>,
    /// By offset. They do not overlap.
    patches: BTreeMap<u32, Patch>,
}

impl InitializerBuilder {
    /// Writes the low `width` bits of `value`. Bits count in the order in which the target
    /// allocates them.
    pub fn write(&mut self, bit_offset: u64, width: u8, value: u64, big_endian: bool) {
        let width = u64::from(width);
        let end = u32::try_from((bit_offset + width).div_ceil(8)).expect("objects are below 4 GB");
        self.clear_patches((bit_offset / 8) as u32, end);
        if self.bytes.len() < end as usize {
            self.bytes.resize(end as usize, 0);
        }
        for index in 0..width {
            let position = bit_offset + index;
            let (from, to) = if big_endian {
                (width - 1 - index, 7 - position % 8)
            } else {
                (index, position % 8)
            };
            let byte = &mut self.bytes[(position / 8) as usize];
            *byte = *byte & !(1 << to) | u8::from(value >> from & 1 != 0) << to;
        }
    }

    pub fn patch(&mut self, patch: Patch) {
        if patch.bytes > 0 {
            self.clear_patches(patch.offset, patch.offset + patch.bytes);
            self.patches.insert(patch.offset, patch);
        }
    }

    /// What is left of a patch that is partly overwritten becomes unknown.
    fn clear_patches(&mut self, start: u32, end: u32) {
        while let Some((_, &last)) = self.patches.range(..end).next_back()
            && last.offset + last.bytes > start
        {
            self.patches.remove(&last.offset);
            for (offset, limit) in [(last.offset, start), (end, last.offset + last.bytes)] {
                if offset < limit {
                    let rest = Patch { offset, bytes: limit - offset, value: PatchValue::Unknown };
                    self.patches.insert(offset, rest);
                }
            }
        }
    }

    pub fn finish(mut self) -> Initializer {
        let length = self.bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        self.bytes.truncate(length);
        Initializer { bytes: self.bytes, patches: self.patches.into_values().collect() }
    }
}
