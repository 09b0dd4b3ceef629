//! The intermediate representation: a small typed control-flow graph with explicit memory accesses.

mod builder;
mod code;
mod ids;
mod order;
mod print;
mod program;
mod uses;
mod verify;
mod writer;

pub use builder::{BodyBuilder, InitializerBuilder, Label, OrderBuilder};
pub use code::*;
pub use ids::*;
pub use order::*;
pub use print::{print, print_function};
pub use program::*;
pub use verify::{VerifyError, verify};
pub use writer::Writer;
