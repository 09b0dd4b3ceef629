//! The intermediate representation: a small typed control-flow graph with explicit memory accesses.

mod code;
mod ids;
mod order;
mod program;
mod writer;

pub use code::*;
pub use ids::*;
pub use order::*;
pub use program::*;
pub use writer::Writer;
