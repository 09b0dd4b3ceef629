//! A call of a library function, as a target is given it.

use crate::ir::{ExprId, ObjectId, Op, RegId};

/// Memory that a library keeps to itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hidden {
    /// The block that this one call allocates, each time it runs.
    Allocation,
    /// State that several functions share, by a name for messages such as `the heap`.
    State(&'static str),
    /// A pointer that is kept between calls, null at reset, by a name for messages.
    Pointer(&'static str),
}

/// A direct call of a function that the program does not define.
pub struct LibraryCall<'a> {
    /// The link name. A builtin keeps its `__builtin_` prefix.
    pub name: &'a str,
    pub arguments: &'a [ExprId],
    pub result: Option<RegId>,
    /// The bytes of the constant object that an argument plainly points to, as of a format string.
    pub literal: &'a dyn Fn(usize) -> Option<Vec<u8>>,
    /// The address of an object or function by its link name, such as `__iob`.
    pub symbol: &'a dyn Fn(&str) -> Option<Op>,
    /// Provides an object for the library's own memory.
    pub hidden: &'a mut dyn FnMut(Hidden) -> ObjectId,
}
