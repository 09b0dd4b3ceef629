//! Parses sources to IR in this process, as the build's own compiler would see them.

mod flags;
mod gcc;

use std::ffi::OsString;
use std::fs::File;
use std::path::{self, Component, Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use crate::bridge::host::{self, Parsed};
use crate::ir::{LinkUnit, Program};

/// More would repeat one cause, such as a missing header, for every file.
const MOST_ERRORS: usize = 5;

/// One source file, and how its build compiles it.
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

/// The units and any errors come in the order of `compilations`.
pub fn parse_all(compilations: &[Compilation], progress: bool) -> Result<Vec<LinkUnit>> {
    // The bar hides itself unless standard error is a terminal.
    let bar = match progress {
        true => ProgressBar::new(compilations.len() as u64),
        false => ProgressBar::hidden(),
    };
    bar.set_style(ProgressStyle::with_template("Parsing [{bar:30}] {pos}/{len} {wide_msg}")?);
    let one = |compilation: &Compilation| {
        let origin = compilation.source.display().to_string();
        bar.set_message(origin.clone());
        let program = parse(compilation);
        bar.inc(1);
        Ok(LinkUnit { origin, program: program? })
    };
    let results: Vec<Result<LinkUnit>> = compilations.par_iter().map(one).collect();
    bar.finish_and_clear();

    let (mut units, mut errors) = (Vec::new(), Vec::new());
    for result in results {
        match result {
            Ok(unit) => units.push(unit),
            Err(error) => errors.push(format!("{error:#}")),
        }
    }
    if errors.len() > MOST_ERRORS {
        let others = errors.split_off(MOST_ERRORS).len();
        errors.push(format!("and {others} more of the {} files", compilations.len()));
    }
    if !errors.is_empty() {
        bail!("{}", errors.join("\n"));
    }
    Ok(units)
}

pub fn parse(compilation: &Compilation) -> Result<Program> {
    let name = compilation.source.display();
    let directory = path::absolute(Path::new(".").join(&compilation.directory))?;
    let source = normalize(&directory.join(&compilation.source));
    File::open(directory.join(&compilation.source)).map_err(|error| {
        anyhow!(
            "cannot read the source file {}: {error}; check its path, and if the build generates \
             it or has moved, build again",
            source.display()
        )
    })?;
    let mut parsed =
        parse_in(compilation, &directory).with_context(|| format!("cannot parse {name}"))?;
    parsed.program.set_directory(&normalize(&directory).to_string_lossy());
    crate::report::record_checksums(&mut parsed.program);
    Ok(parsed.program)
}

fn parse_in(compilation: &Compilation, directory: &Path) -> Result<Parsed> {
    let flags::Translation { mut request, is_permissive } =
        flags::translate(compilation, directory)?;
    let strict = host::parse(&request);
    if !is_permissive || strict.as_ref().is_ok_and(|parsed| parsed.errors == 0) {
        return strict.map_err(anyhow::Error::msg);
    }
    // Microsoft's dialect forgives much of what `-fpermissive` does. It also takes some names as
    // keywords, so it is only the second choice.
    request.arguments.insert(1, "-fms-extensions".into());
    let attempts = [strict, host::parse(&request)].into_iter();
    let best = attempts.min_by_key(|attempt| attempt.as_ref().map_or(u32::MAX, |it| it.errors));
    best.expect("there are two attempts").map_err(anyhow::Error::msg)
}

/// Removes `.` and `..` without asking the file system.
pub(super) fn normalize(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if result.file_name().is_some() => drop(result.pop()),
            _ => result.push(part),
        }
    }
    result
}
