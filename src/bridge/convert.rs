//! From the types that cross the bridge to those of the IR.

use super::wire;
use crate::ir::{
    Attributes, BinaryOp, BitField, Comparison, ExprId, Field, Id, LayoutId, Linkage, Place,
    Platform, Position, Scalar, ScalarKind, SpanId, Symbol,
};

pub const NONE: u32 = u32::MAX;

pub fn optional<I: Id>(id: u32) -> Option<I> {
    (id != NONE).then(|| I::new(id as usize))
}

pub fn optional_scalar(ty: wire::Scalar) -> Option<Scalar> {
    (ty.bits != 0).then(|| ty.into())
}

/// Converts between enumerations whose variants have the same names.
macro_rules! same_variants {
    ($($name:ident { $($variant:ident),* })*) => {$(
        impl From<wire::$name> for $name {
            fn from(from: wire::$name) -> Self {
                match from {
                    $(wire::$name::$variant => Self::$variant,)*
                    _ => unreachable!("C++ passes only declared variants"),
                }
            }
        }
    )*};
}

same_variants! {
    ScalarKind { Unsigned, Signed, Pointer }
    Linkage { Internal, External, Weak, Common, Inline }
    BinaryOp { Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, Shr }
    Comparison { Eq, Ne, Lt, Le, Gt, Ge }
}

impl From<wire::Platform> for Platform {
    fn from(from: wire::Platform) -> Self {
        let wire::Platform { architecture, device, pointer_bits, int_bits, big_endian } = from;
        Self { architecture, device, pointer_bits, int_bits, big_endian }
    }
}

impl From<wire::Position> for Position {
    fn from(from: wire::Position) -> Self {
        Self { line: from.line, column: from.column }
    }
}

impl From<wire::Scalar> for Scalar {
    fn from(from: wire::Scalar) -> Self {
        Self { bits: from.bits, kind: from.kind.into() }
    }
}

impl From<&wire::Field> for Field {
    fn from(from: &wire::Field) -> Self {
        Self { name: from.name.clone(), offset: from.offset, layout: LayoutId(from.layout) }
    }
}

impl From<wire::Symbol> for Symbol {
    fn from(from: wire::Symbol) -> Self {
        let wire::Symbol { name, link_name, linkage, section, span } = from;
        Self { name, link_name, linkage: linkage.into(), section, span: SpanId(span) }
    }
}

impl From<wire::Attributes> for Attributes {
    fn from(from: wire::Attributes) -> Self {
        Self {
            signal: from.signal,
            interrupt: from.interrupt,
            naked: from.naked,
            no_return: from.no_return,
            pure: from.pure,
            used: from.used,
            atomic: from.atomic,
            optimized: from.optimized,
            constructor: from.constructor.then_some(from.priority),
        }
    }
}

impl From<wire::Place> for Place {
    fn from(from: wire::Place) -> Self {
        let field = BitField { offset: from.bit_offset, width: from.bit_width };
        Self {
            atomic: false,
            exclusive: false,
            address: ExprId(from.address),
            volatile: from.is_volatile,
            align: from.align,
            field: (field.width != 0).then_some(field),
        }
    }
}
