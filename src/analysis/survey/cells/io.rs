//! The cells of I/O registers, and the accesses that the hardware adds to the program's.

use std::cell::OnceCell;

use smallvec::SmallVec;

use super::Cells;
use super::cell::Content;
use crate::analysis::prepare::Unit;
use crate::analysis::region::{Offsets, Region, access_bytes};
use crate::analysis::survey::points_to::PointsTo;
use crate::domain::{Value, Var};
use crate::ir::Scalar;
use crate::target::{Bits, Quirk, Register, Target, Unmapped, Width};

/// Latches have no address. They are given two bytes each from here on, past all real ones.
const LATCHES: i64 = 1 << 39;

pub fn is_latch(address: i64) -> bool {
    address >= LATCHES
}

/// An access that the hardware adds to one of the program's.
pub struct SideEffect {
    pub region: Region,
    /// The place, of those that the program's access may reach, that has this effect.
    pub cause: Region,
    pub is_write: bool,
    pub passing: Passing,
    /// A handler can come between it and the program's access.
    pub is_interruptible: bool,
}

/// What the bits of the program's write do to those of a side effect.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Passing {
    /// Any may change.
    Any,
    Copies,
    OneToggles,
    OneSets,
    OneClears,
}

/// A pointer that may reach more registers than this gives none of them a cell.
const MOST_ADDRESSES: i64 = 256;

impl Cells {
    pub fn holding(&self, bits: Bits) -> Var {
        self.under(&self.io_region(bits.address.into(), 1))[0]
    }

    /// The cells of the register with these bits: one for each bank.
    pub(super) fn holders(&self, bits: Bits) -> SmallVec<[Var; 1]> {
        let regions = self.in_all_banks(self.io_region(bits.address.into(), 1));
        regions.iter().map(|region| self.under(region)[0]).collect()
    }

    pub(super) fn io_region(&self, address: i64, bytes: i64) -> Region {
        Region { object: self.io, offsets: Offsets::at(address), bytes }
    }

    /// The cell of the counter whose overflow starts a handler. That counts as the handler's write.
    pub fn counter_of(&self, vector: &crate::target::Vector) -> Option<Var> {
        let region = self.io_region(vector.counter?.into(), 1);
        self.under(&region).into_iter().find(|&cell| self[cell].region == region)
    }

    /// What the hardware may add to an access, once for each register or latch that this reaches.
    pub fn side_effects(&self, region: &Region, is_write: bool) -> Vec<SideEffect> {
        let mut sides: Vec<SideEffect> = Vec::new();
        if region.object != self.io || region.offsets.count() > MOST_ADDRESSES {
            return sides;
        }
        let mut add = |trigger: u32, reached: Region, passing: Option<Passing>| {
            let at = i64::from(trigger);
            let Some(starts) = region.offsets.within(at + 1 - region.bytes, at) else { return };
            // The one read that the hardware adds is the second half of an access.
            let (is_write, is_interruptible) = (passing.is_some(), passing.is_none());
            let passing = passing.filter(|_| region.bytes == 1).unwrap_or(Passing::Any);
            if let Some(side) = sides.iter_mut().find(|side| side.region == reached) {
                side.is_write |= is_write;
                side.is_interruptible |= is_interruptible;
                side.passing = if side.passing == passing { passing } else { Passing::Any };
            } else {
                let cause = self.io_region(starts.first, region.bytes);
                sides.push(SideEffect {
                    region: reached,
                    cause,
                    is_write,
                    passing,
                    is_interruptible,
                });
            }
        };
        for quirk in &self.quirks {
            let (address, register, passing) = match *quirk {
                Quirk::Toggles { address, port } => (address, port, Passing::OneToggles),
                Quirk::Sets { address, register } => (address, register, Passing::OneSets),
                Quirk::Clears { address, register } => (address, register, Passing::OneClears),
                Quirk::Mirrors { address, register } => (address, register, Passing::Copies),
                Quirk::BitBand { alias, bytes, band } if is_write => {
                    for at in region.offsets.iter().filter_map(|at| u32::try_from(at).ok()) {
                        if let Some(offset) = at.checked_sub(alias).filter(|&it| it < bytes) {
                            let byte = self.io_region((band + offset / 32).into(), 1);
                            add(at, byte, Some(Passing::Any));
                        }
                    }
                    continue;
                }
                // The first half of an access fills the latch, and the second relies on it.
                Quirk::Latched { low, high, latch, on_read, writes_low_first, .. }
                    if is_write || on_read =>
                {
                    let latch = self.io_region(LATCHES + 2 * i64::from(latch), 2);
                    let is_reversed = is_write && !writes_low_first;
                    let (first, second) = if is_reversed { (high, low) } else { (low, high) };
                    add(first, latch, Some(Passing::Any));
                    add(second, latch, None);
                    continue;
                }
                _ => continue,
            };
            if is_write && address != register {
                add(address, self.io_region(register.into(), 1), Some(passing));
            }
        }
        sides
    }

    /// A timer that also works with bytes does so, unless the program's accesses say otherwise.
    /// `words` are the addresses at which those of several bytes start.
    fn drop_unused_latches(&mut self, accessed: &[i64], words: &[i64]) {
        let used = self.quirks.iter().filter_map(|quirk| {
            let Quirk::Latched { low, high, latch, mode, .. } = *quirk else { return None };
            let is_used = match mode {
                Width::Always => true,
                Width::IfHighIsUsed => accessed.contains(&high.into()),
                Width::IfWordIsUsed => words.contains(&low.into()),
            };
            is_used.then_some(latch)
        });
        let used: Vec<u8> = used.collect();
        self.quirks.retain(
            |quirk| !matches!(quirk, Quirk::Latched { latch, .. } if !used.contains(latch)),
        );
    }

    /// Leaves out the set and clear registers that the program cannot name, of which there may be hundreds.
    /// One that `is_vague` has an access that may reach any register.
    fn drop_unused_aliases(&mut self, accessed: &[i64], is_vague: bool) {
        let is_accessed = |address: u32| accessed.binary_search(&address.into()).is_ok();
        self.quirks.retain(|quirk| match *quirk {
            Quirk::Sets { address, register }
            | Quirk::Clears { address, register }
            | Quirk::Mirrors { address, register }
            | Quirk::Toggles { address, port: register } => {
                is_accessed(address) || is_accessed(register) || is_vague && address != register
            }
            _ => true,
        });
    }

    pub(super) fn add_registers(&mut self, unit: &Unit, target: &dyn Target, points_to: &PointsTo) {
        let enables: Vec<Bits> =
            unit.handlers.values().flat_map(|handler| handler.vector.enables.clone()).collect();
        let (threshold, grouping, lockout) =
            (target.threshold(), target.grouping(), target.lockout());
        let flag = self.flag;
        let gates = [Some(flag), threshold, grouping, lockout];
        let controls = enables.iter().chain(gates.iter().flatten()).map(|it| it.address);
        let priorities = unit.handlers.values().filter_map(|it| it.vector.priority.address());
        let aliases = self.quirks.iter().filter_map(|quirk| match *quirk {
            Quirk::Sets { address, register } | Quirk::Clears { address, register } => {
                enables.iter().any(|bits| bits.address == register).then_some(address)
            }
            _ => None,
        });
        let mut addresses: Vec<i64> =
            controls.clone().chain(priorities).chain(aliases).map(i64::from).collect();
        let (mut words, mut is_vague) = (Vec::new(), false);
        for &function in &points_to.reachable {
            let body = unit.body(function);
            for action in body.actions() {
                let bytes = access_bytes(body, action).unwrap_or(1).min(8);
                for place in action.place_read().into_iter().chain(action.place_written()) {
                    let regions = points_to.regions(function, body, place.address, Some(bytes));
                    for region in regions.iter().filter(|region| region.object == unit.io) {
                        if region.offsets.count() > MOST_ADDRESSES {
                            is_vague |= place.volatile;
                            continue;
                        }
                        addresses.extend(region.offsets.iter().flat_map(|at| at..at + bytes));
                        words.extend(region.offsets.iter().filter(|_| bytes > 1));
                    }
                }
            }
        }
        addresses.sort_unstable();
        addresses.dedup();
        self.drop_unused_latches(&addresses, &words);
        self.drop_unused_aliases(&addresses, is_vague);
        let sides = addresses.iter().flat_map(|&address| {
            [false, true].map(|is_write| self.side_effects(&self.io_region(address, 1), is_write))
        });
        let sides: Vec<_> = sides
            .flatten()
            .flat_map(|side| {
                side.region.offsets.first..side.region.offsets.first + side.region.bytes
            })
            .collect();
        addresses.extend(sides);
        let selectors: Vec<i64> =
            addresses.iter().filter_map(|&at| Some(self.selector_at(at)?.address.into())).collect();
        let banks = addresses.iter().flat_map(|&at| self.in_all_banks(self.io_region(at, 1)));
        let mut addresses: Vec<_> =
            banks.map(|region| region.offsets.first).chain(selectors).collect();
        addresses.sort_unstable();
        addresses.dedup();
        let register_at = |address: i64| {
            target.registers().iter().find(|register| i64::from(register.stable.address) == address)
        };
        for address in addresses {
            // A register is followed whole if it is plain storage, and otherwise only by its enable bits.
            let is_plain = |register: &&Register| {
                (register.stable.mask, register.self_clearing) == (u8::MAX, 0)
                    && enables.iter().all(|bits| bits.address != register.stable.address)
            };
            let selects = self.quirks.iter().any(|quirk| {
                matches!(quirk, Quirk::Banked { selector, .. } if i64::from(selector.address) == address)
            });
            let plain = register_at(address).filter(|register| selects || is_plain(register));
            let cell = self.push(
                self.io_region(address, 1),
                Scalar::BYTE,
                plain.map_or(Content::Unknown, |_| Content::Tracked),
            );
            cell.initial = OnceCell::from(Value::constant(
                cell.ty,
                plain.map_or(0, |register| register.reset).into(),
            ));
        }
        self.push(Region::whole(unit.io), Scalar::BYTE, Content::Unknown);
        self.by_object[unit.io] = 0..self.cells.len() as u32;
        self.flag_cell = self.holding(self.flag);
        self.find_selectors();
        self.threshold = threshold.map(|bits| (self.holding(bits), bits.mask));
        self.grouping = grouping.map(|bits| (self.holding(bits), bits.mask));
        self.lockout = lockout.map(|bits| self.holding(bits));
        let unmapped = Unmapped::new(&unit.program.platform);
        let controls = controls.filter(|&address| unmapped.has(address));
        self.unmapped = controls.map(|address| self.holding(Bits { address, mask: 0 })).collect();
        for &bits in &enables {
            self.add_enable_bits(bits, register_at(bits.address.into()));
        }
        self.link_aliases();
    }
}
