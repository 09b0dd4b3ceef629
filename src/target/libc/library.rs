//! One target's C library, and which model a name has in it.

use super::model::Model;
use super::standard;
use crate::ir::Scalar;
use crate::target::hardware::Bits;

/// How a library's streams reach the program's own device functions.
#[derive(Clone, Copy)]
pub struct Streams {
    /// The array of pointers to `stdin`, `stdout` and `stderr`.
    pub table: &'static str,
    /// The offset in a `FILE` of the byte that the macros `feof` and `ferror` test.
    pub flags: i32,
    /// The offset of `int (*put)(char, FILE *)`.
    pub put: i32,
    /// The offset of `int (*get)(FILE *)`.
    pub get: i32,
}

pub struct Library {
    pub pointer: Scalar,
    pub int: Scalar,
    pub interrupt_flag: Bits,
    /// `None` if its streams call no function of the program.
    pub streams: Option<Streams>,
    /// The link names of the pointers that the allocator changes.
    pub heap: &'static [&'static str],
    /// These come before the standard ones.
    pub models: &'static [Model],
}

impl Library {
    pub fn model(&self, name: &str, arguments: usize) -> Option<&'static Model> {
        let name = name.strip_prefix("__builtin_").unwrap_or(name);
        let is_listed = |names: &str, name| names.split_ascii_whitespace().any(|n| n == name);
        let mut models = self.models.iter().chain(standard::MODELS).chain(standard::MATH);
        let model = models.find(|model| is_listed(model.0, name)).or_else(|| {
            let stem = name.strip_suffix(['f', 'l'])?;
            standard::MATH.iter().find(|model| is_listed(model.0, stem))
        });
        model.filter(|model| model.accepts(arguments))
    }
}
