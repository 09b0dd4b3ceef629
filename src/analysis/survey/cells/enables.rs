//! The cells that decide whether a handler can start: its enable bits and its priority.

use std::cell::OnceCell;

use smallvec::SmallVec;

use super::Cells;
use super::cell::{Content, Enable, OnWrite};
use crate::analysis::region::Region;
use crate::domain::{Value, Var};
use crate::ir::Scalar;
use crate::target::{Bits, Priority, Quirk, Register, Vector};

impl Cells {
    /// The enable bits that a register's cell holds.
    pub fn enable_bits_of(&self, register: Var) -> impl Iterator<Item = (Var, Enable)> {
        self.bits_of.get(register.0 as usize).into_iter().flatten().copied()
    }

    /// The cells of a vector's enable bits. One of them has to be set for it to run.
    pub fn enable_bits_for(&self, vector: &Vector) -> SmallVec<[Var; 1]> {
        let of = |bits: &Bits| {
            let mask = bits.mask;
            self.holders(*bits)
                .into_iter()
                .flat_map(|register| self.enable_bits_of(register))
                .filter(move |(_, enable)| enable.mask & mask != 0)
                .map(|(bit, _)| bit)
        };
        vector.enables.iter().flat_map(of).collect()
    }

    /// The cell of the register that holds a priority.
    pub fn priority_cell(&self, priority: Priority) -> Option<Var> {
        Some(self.holding(Bits { address: priority.address()?, mask: u8::MAX }))
    }

    /// All the cells that the hardware reads to decide whether it starts a handler.
    pub fn conditions_of(&self, vector: &Vector) -> SmallVec<[Var; 1]> {
        let mut cells = self.enable_bits_for(vector);
        let priority = self.priority_cell(vector.priority);
        // In a register that has enable bits, nothing else is followed.
        cells.extend(priority.filter(|&cell| self.enable_bits_of(cell).next().is_none()));
        let scales = self.threshold.iter().chain(&self.grouping).filter(|_| priority.is_some());
        cells.extend(scales.map(|&(cell, _)| cell).chain(self.lockout));
        cells
    }

    /// How far up a register's byte lies in a scalar that is accessed at `region`, in bits.
    pub fn shift_in(&self, region: &Region, register: Var, is_big_endian: bool) -> Option<u32> {
        if region.bytes == 1 {
            return Some(0);
        }
        let position = self[register].region.offsets.single()? - region.offsets.single()?;
        let significance = if is_big_endian { region.bytes - 1 - position } else { position };
        (0..region.bytes.min(8)).contains(&significance).then_some(8 * significance as u32)
    }

    pub(super) fn add_enable_bits(&mut self, bits: Bits, model: Option<&Register>) {
        self.bits_of.resize(self.by_object[self.io].len(), SmallVec::new());
        for register in self.holders(bits) {
            for mask in (0..8).map(|bit| 1 << bit).filter(|mask| bits.mask & mask != 0) {
                if self.enable_bits_of(register).any(|(_, enable)| enable.mask == mask) {
                    continue;
                }
                let bit = Var(self.cells.len() as u32);
                let clears_itself = model.is_some_and(|model| model.self_clearing & mask != 0);
                let enable = Enable { mask, clears_itself, on_write: OnWrite::Stores };
                self.enables.push(bit);
                self.bits_of[register.0 as usize].push((bit, enable));
                let cell = self.push(self[register].region, Scalar::BYTE, Content::Tracked);
                let is_set = model.is_some_and(|model| model.reset & mask != 0);
                cell.is_enable = true;
                cell.initial = OnceCell::from(Value::constant(cell.ty, is_set.into()));
            }
        }
    }

    /// Shows the enable bits of a register in its set and clear registers too.
    pub(super) fn link_aliases(&mut self) {
        for quirk in self.quirks.clone() {
            let (address, register, on_write) = match quirk {
                Quirk::Sets { address, register } => (address, register, OnWrite::Sets),
                Quirk::Clears { address, register } => (address, register, OnWrite::Clears),
                _ => continue,
            };
            let [alias, register] =
                [address, register].map(|address| self.holding(Bits { address, mask: 0 }));
            let bits = self.enable_bits_of(register);
            let bits = bits.map(|(bit, enable)| (bit, Enable { on_write, ..enable })).collect();
            if let Some(own) = self.bits_of.get_mut(alias.0 as usize) {
                *own = bits;
            }
        }
    }
}
