//! Which handlers can start, by their enable bits and their priorities.

use super::memory::BYTE;
use super::state::Engine;
use super::world::{Mode, World};
use crate::analysis::facts::Gate;
use crate::analysis::prepare::HandlerId;
use crate::domain::{Env, Lattice, Value, Var};
use crate::target::Priority;

impl Engine<'_> {
    /// The state in which `handler` starts, if it can.
    pub fn handler_entry(&self, handler: HandlerId, env: &Env, gate: Gate) -> Option<World> {
        if self
            .survey
            .cells
            .lockout
            .is_some_and(|it| !self.cell_value(env, it).as_int().contains(0))
        {
            return None;
        }
        let mode = match self.unit.handlers[handler].vector.priority {
            Priority::Flat => Mode { gate, ..Mode::OFF },
            priority => {
                let (least, most) = self.urgency(priority, env)?;
                (most > gate.level && !gate.shuts_out(handler)).then_some(())?;
                let running = (least < most).then_some(handler);
                let gate = Gate { level: least.max(gate.level), running };
                Mode { is_on: true, gate, ..Mode::OFF }
            }
        };
        let bits = &self.enable_bits[handler];
        let may_be_set = |&bit: &Var| self.cell_value(env, bit).as_constant() != Some(0);
        let mut env = env.clone();
        let can_start = bits.is_empty()
            || bits.iter().any(may_be_set)
                && (bits.len() > 1
                    || env.refine(bits[0], &Value::constant(BYTE, 1)) && env.apply_case(bits[0]));
        can_start.then(|| World::new(env, mode, self.survey.clusters.all))
    }

    /// The bounds of a priority, from 1 on with the most urgent last. There are none if the
    /// threshold shuts it out.
    fn urgency(&self, priority: Priority, env: &Env) -> Option<(u16, u16)> {
        let cells = &self.survey.cells;
        let register = || Some(self.cell_value(env, cells.priority_cell(priority)?));
        Some(match priority {
            Priority::Flat | Priority::Unknown => (1, u16::MAX),
            Priority::Fixed(level) => (level, level),
            Priority::Level { bits, .. } => {
                let open = !register()?.as_int().zeros();
                let shift = bits.mask.trailing_zeros();
                let may_be = |level: &u16| {
                    let own = cells.enable_bits_of(cells.holding(bits));
                    own.filter(|(_, enable)| enable.mask & bits.mask != 0).all(|(bit, enable)| {
                        let is_set = level << shift & u16::from(enable.mask) != 0;
                        let value = self.cell_value(env, bit).as_constant();
                        value.is_none_or(|value| (value != 0) == is_set)
                    })
                };
                let levels = (1..=u16::from(bits.mask >> shift)).filter(may_be);
                let mut levels = levels.filter(|level| open >> (level - 1) & 1 != 0);
                let least = levels.next()?;
                (least, levels.next_back().unwrap_or(least))
            }
            Priority::Chosen { value, .. } => {
                let (held, value) = (register()?, Value::constant(BYTE, value.into()));
                (1 + u16::from(held.leq(&value)), 1 + u16::from(held.meet(&value).is_some()))
            }
            Priority::Field { bits, is_inverse } => {
                let (low, high) = field(&register()?, bits.mask);
                let shift = bits.mask.trailing_zeros();
                if !is_inverse {
                    return Some(((low >> shift) + 1, (high >> shift) + 1));
                }
                // The finest grouping that is possible lets the most handlers in.
                let ignored = cells.grouping.map_or(0, |(cell, mask)| {
                    (2 << field(&self.cell_value(env, cell), mask).0) - 1
                });
                let (low, high) = (low & !ignored, high & !ignored);
                let threshold =
                    cells.threshold.map(|(cell, mask)| field(&self.cell_value(env, cell), mask));
                if threshold.is_some_and(|(least, most)| least > 0 && low >= most & !ignored) {
                    return None;
                }
                (256 - (high >> shift), 256 - (low >> shift))
            }
        })
    }
}

/// The bounds of a byte's bits in `mask`.
fn field(byte: &Value, mask: u8) -> (u16, u16) {
    let (byte, mask) = (byte.as_int(), u16::from(mask));
    // Masking off low bits keeps the order of values.
    if mask.count_ones() + mask.trailing_zeros() == 8 {
        return (byte.lo() as u16 & mask, byte.hi() as u16 & mask);
    }
    (byte.ones() as u16 & mask, !byte.zeros() as u16 & mask)
}
