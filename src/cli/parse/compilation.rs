//! One source file, and how its build compiles it.

use std::ffi::OsString;
use std::path::PathBuf;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Compilation {
    /// What relative paths start from.
    pub directory: PathBuf,
    /// GCC or Clang. `None`: the flags are Clang's own.
    pub compiler: Option<PathBuf>,
    pub source: PathBuf,
    /// The flags. Inputs, an output and a mode among them are ignored.
    pub arguments: Vec<OsString>,
}
