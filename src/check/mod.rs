//! The checks. Each reads the facts that the analysis established, and changes none.

mod finding;

pub use finding::{Check, Finding, Note, Profile};
