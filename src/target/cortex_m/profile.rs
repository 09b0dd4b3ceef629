//! The architectures, as far as they differ here.

use crate::ir::Platform;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    /// v6-M and the baseline of v8-M: two bits of priority, and no BASEPRI.
    Baseline,
    Mainline,
}

impl Profile {
    /// Clang names the architecture that `-mcpu` or `-march` chose, as in `thumbv7em`.
    pub fn of(platform: &Platform) -> Option<Self> {
        let name = &platform.architecture;
        let version = name.strip_prefix("thumb").or(name.strip_prefix("arm"))?;
        match version.trim_start_matches("eb").trim_end_matches("eb") {
            "v6m" | "v6sm" | "v8m.base" => Some(Self::Baseline),
            "v7m" | "v7em" | "v8m.main" | "v8.1m.main" => Some(Self::Mainline),
            _ => None,
        }
    }
}
