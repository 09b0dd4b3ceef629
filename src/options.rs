//! The options that users set.

use crate::check::{Check, Profile};

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub profile: Profile,
    pub enable: Vec<Check>,
    pub disable: Vec<Check>,
    pub atomic_bytes: Option<u32>,
    pub deny: bool,
    pub stats: bool,
    pub localize: bool,
    pub dump_ir: bool,
}
