//! How the command tells its user how it fared: the exit status and standard error.

use std::io::{self, Write};

use anyhow::{Error, Result, anyhow};

use crate::bridge::guard;

/// The exit status when there are findings.
pub const FINDINGS: u8 = 1;
/// The exit status when nothing could be analysed.
pub const FAILURE: u8 = 2;

/// Writes to standard error. Unlike `eprint!`, it does not panic once the reader has gone.
pub fn say(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn say_error(error: &Error) {
    say(&format!("lockless: error: {error:#}\n"));
}

/// Runs `work`, and makes an error of its panic.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    guard(work).unwrap_or_else(|panic| {
        Err(anyhow!("{panic}\nThis is a fault in Lockless, not in your program. Please report it."))
    })
}
