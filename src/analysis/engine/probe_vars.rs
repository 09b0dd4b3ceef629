//! The variables by which a state carries a probe.

use super::location::offsets;
use crate::analysis::region::Region;
use crate::analysis::survey::cells::Cells;
use crate::analysis::survey::effects::Effect;
use crate::analysis::vars::Probe;
use crate::domain::{Env, Int, IntType, Value, Var, VarSet};
use crate::ir::{Id, ObjectId};

pub const NUMBER: IntType = IntType { bits: 64, signed: true };

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// To find an access that conflicts with a read.
    Read,
    Write,
    /// To leave out of the traces the accesses that miss it.
    Filter,
}

impl Probe {
    pub fn vars(self) -> [Var; 4] {
        [self.offset, self.object, self.bytes, self.purpose]
    }

    pub fn is_in(self, env: &Env) -> bool {
        env.get(self.offset).is_some()
    }

    pub fn is_for(self, purpose: Purpose, env: &Env) -> bool {
        env.get(self.purpose).and_then(Value::as_constant) == Some(purpose as i128)
    }

    /// Completes a probe whose offset is set.
    pub fn aim(self, env: &mut Env, object: ObjectId, bytes: i128, purpose: Purpose) {
        env.set(self.object, Int::constant(NUMBER, object.index() as i128).into());
        env.set(self.bytes, Int::constant(NUMBER, bytes).into());
        env.set(self.purpose, Int::constant(NUMBER, purpose as i128).into());
    }

    /// An effect lists the offset among its reads once an access may have conflicted with the probe.
    /// Nothing else about that call is then complete.
    pub fn is_hit_by(self, effect: &Effect) -> bool {
        effect.reads.contains(self.offset.0 as usize)
    }

    /// Whether the probed object may have a cell in `set`.
    pub fn lies_in(self, env: &Env, cells: &Cells, set: &VarSet) -> bool {
        let object = env.get(self.object).and_then(Value::as_constant);
        object.is_none_or(|object| {
            cells.of(ObjectId::new(object as usize)).any(|cell| set.contains(cell.0 as usize))
        })
    }

    /// The probed bytes, if they may lie in `object`.
    pub fn region(self, env: &Env, object: ObjectId) -> Option<Region> {
        let number = |var| env.get(var).map(Value::as_int);
        number(self.object).filter(|objects| objects.contains(object.index() as i128))?;
        let bytes = number(self.bytes)?.hi().min(i32::MAX.into()) as i64;
        Some(Region { object, offsets: offsets(&number(self.offset)?, 1), bytes })
    }
}
