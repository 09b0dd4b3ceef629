//! The core of Lockless. `docs/architecture.md` is the map.
//!
//! This crate is internal: its items are public only so that the project's own programs and tests
//! can reach them, and any release may change them.

pub mod cli;

mod bridge;

pub mod report;

pub mod driver;
pub mod options;

pub mod check;

pub mod analysis;

pub mod target;

pub mod domain;

pub mod ir;
