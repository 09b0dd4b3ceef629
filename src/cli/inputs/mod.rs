//! Reads executables, objects and archives, and links the IR in them.

mod contents;
mod elf;
mod executable;
mod machine_code;
mod part;
mod selection;
mod symbols;

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
pub use contents::{Contents, Linked};
pub use part::{Code, Input, Part};
pub use selection::select;
pub use symbols::Symbols;

use crate::ir::LinkUnit;

const HOW_TO_GET_IR: &str = "compile with Clang and -fplugin=liblockless.so, or run the build \
                             under `lockless build -- make`, which also works with GCC";

/// Links any mix of executables, objects and archives with units that were parsed from source.
pub fn load(paths: &[PathBuf], parsed: Vec<LinkUnit>) -> Result<Linked> {
    load_parts(paths, parsed.into_iter().map(Part::from).collect())
}

/// The same, where some of the sources were assembled.
pub fn load_parts(paths: &[PathBuf], parts: Vec<Part>) -> Result<Linked> {
    let mut inputs: Vec<_> = parts.into_iter().map(Input::Part).collect();
    for path in paths {
        inputs.push(Input::read(path)?);
    }
    // Nothing would ask for the members of a library that is checked alone.
    if inputs.iter().all(|input| matches!(input, Input::Archive(_))) {
        inputs = inputs.into_iter().flat_map(Input::into_parts).map(Input::Part).collect();
    }
    let mut all = Contents::default();
    for part in select(inputs, &[]) {
        let origin = part.origin.clone();
        all.append(contents_of(part).context(origin)?);
    }
    let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
    ensure!(
        !all.units.is_empty(),
        "nothing was analysed: there is no Lockless IR in {}; {HOW_TO_GET_IR}",
        if names.is_empty() { "the input".into() } else { names.join(", ") }
    );
    all.link()
}

fn contents_of(part: Part) -> Result<Contents> {
    if part.is_bitcode() {
        bail!(
            "it is LLVM bitcode, in which the IR becomes readable only with the link; check the \
             executable instead, or compile without -flto"
        );
    }
    let units = part.stored_units()?;
    if units.is_empty() && part.member.is_none() && part.is_compiled() {
        bail!("it has no Lockless IR; {HOW_TO_GET_IR}");
    }
    Ok(part.contents(units))
}
