//! The processor's registers while a template runs, and their contents as IR expressions.

use rustc_hash::FxHashMap;

use super::value::{Byte, Location, Value};
use crate::ir::{BinaryOp, ExprId, Op, Scalar, ScalarKind, Writer};
use crate::target::avr::device::POINTER;

/// Those that are absent are unknown.
#[derive(Default)]
pub struct Registers(FxHashMap<Location, Byte>);

impl Registers {
    pub fn get(&self, location: Location) -> Byte {
        self.0.get(&location).copied().unwrap_or(Byte::Unknown)
    }

    pub fn set(&mut self, location: Location, byte: Byte) {
        self.0.insert(location, byte);
    }

    pub fn spread(&mut self, first: Location, value: Value, bytes: usize) {
        for (index, location) in (0..).zip(first..first + bytes) {
            self.set(location, Byte::Part(value, index));
        }
    }

    /// The value that `bytes` registers from `first` hold together.
    pub fn gather(&self, first: Location, bytes: usize, out: &mut Writer) -> Value {
        let parts: Vec<Byte> = (first..first + bytes).map(|at| self.get(at)).collect();
        join(&parts, out)
    }
}

/// The value that has these bytes, from the least significant.
pub fn join(parts: &[Byte], out: &mut Writer) -> Value {
    if let Some(value) = whole(parts, out) {
        return value;
    }
    let ty = Scalar::unsigned(8 * parts.len() as u8);
    let mut sum = None;
    for (shift, &part) in (0..).step_by(8).zip(parts) {
        let byte = byte_expr(part, out);
        let byte = out.cast(ty, byte);
        sum = Some(sum.map_or(byte, |sum| {
            let shifted = out.binary_with(BinaryOp::Shl, byte, shift);
            out.binary(BinaryOp::Or, sum, shifted)
        }));
    }
    sum.map_or(Value::constant(0), |sum| Value::of(out.keep(sum)))
}

/// The value of which `parts` are the low bytes in order, perhaps extended with zeros.
fn whole(parts: &[Byte], out: &Writer) -> Option<Value> {
    let constant = |sum: i64, part: &Byte| Some(sum << 8 | i64::from(part.as_constant()?));
    if let Some(constant) = parts.iter().rev().try_fold(0, constant) {
        return Some(Value::constant(constant));
    }
    let Byte::Part(value, 0) = *parts.first()? else { return None };
    let ty = out.ty(value.base?);
    let fits = |(index, part): (u8, &Byte)| {
        let is_extension = u32::from(index) >= ty.bytes()
            && ty.kind != ScalarKind::Signed
            && (value.offset == 0 || ty.kind == ScalarKind::Pointer);
        *part == Byte::Part(value, index) || (is_extension && part.as_constant() == Some(0))
    };
    (0..).zip(parts).all(fits).then_some(value)
}

pub fn value_expr(value: Value, ty: Scalar, out: &mut Writer) -> ExprId {
    let Some(base) = value.base else { return out.constant(ty, value.offset as u64) };
    if value.offset == 0 {
        return out.cast(ty, base);
    }
    if ty == POINTER || out.ty(base).kind == ScalarKind::Pointer {
        let base = out.cast(POINTER, base);
        let moved = out.expr(POINTER, Op::Offset { base, bytes: (value.offset as i16).into() });
        return out.cast(ty, moved);
    }
    let base = out.cast(ty, base);
    out.binary_with(BinaryOp::Add, base, value.offset as u64)
}

pub fn byte_expr(byte: Byte, out: &mut Writer) -> ExprId {
    if let Some(constant) = byte.as_constant() {
        return out.constant(Scalar::BYTE, constant.into());
    }
    let Byte::Part(value, index) = byte else { return out.unknown(Scalar::BYTE) };
    let mut low = value_expr(value, Scalar::unsigned(8 * (index + 1)), out);
    if index > 0 {
        low = out.binary_with(BinaryOp::Shr, low, 8 * u64::from(index));
    }
    out.cast(Scalar::BYTE, low)
}
