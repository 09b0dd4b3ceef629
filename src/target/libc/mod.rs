//! Library functions, described as data and written out as IR.
//!
//! `standard` lists what every C library and compiler offers. A target adds its own [`Model`]s.

mod expand;
mod expansion;
mod library;
mod model;
mod results;
mod standard;
mod stdio;

pub use library::{Library, Streams};
pub use model::{Contents, Effect, Model, Rest, Returns, Size, Stream, Values};
