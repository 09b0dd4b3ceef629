//! The boundary with the Clang side. Panics stop here: one that crossed it would abort the compiler.

mod code;
mod convert;
mod ffi;
mod guard;
pub mod host;
mod note;
mod report;
mod settings;
mod stack;
mod unit;
mod wire;

pub(crate) use guard::guard;
pub(crate) use stack::on_large_stack;
