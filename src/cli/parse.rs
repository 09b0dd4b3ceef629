//! Parses sources to IR in this process, as the build's own compiler would see them.

mod compilation;
mod flags;
mod gcc;
mod reuse;

use std::fs::File;
use std::path::{self, Path};

use anyhow::{Context, Result, anyhow, bail};
pub use compilation::Compilation;
use flags::Translation;
pub use gcc::find;
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;
use reuse::Slot;

use super::cache::{self, Cache};
use crate::bridge::host::{self, Observation, Parsed};
use crate::ir::{LinkUnit, Program, normalize};

/// More would repeat one cause, such as a missing header, for every file.
const MOST_ERRORS: usize = 5;

pub struct Lowered {
    pub program: Program,
    /// It came from the cache.
    pub is_reused: bool,
}

/// How the sources of a run became IR.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub parsed: usize,
    pub reused: usize,
}

impl Tally {
    pub fn count(&mut self, is_reused: bool) {
        *if is_reused { &mut self.reused } else { &mut self.parsed } += 1;
    }
}

/// The units and any errors come in the order of `compilations`.
pub fn parse_all(compilations: &[Compilation], progress: bool) -> Result<(Vec<LinkUnit>, Tally)> {
    let cache = Cache::usual();
    // The bar hides itself unless standard error is a terminal.
    let bar = match progress {
        true => ProgressBar::new(compilations.len() as u64),
        false => ProgressBar::hidden(),
    };
    bar.set_style(ProgressStyle::with_template("Parsing [{bar:30}] {pos}/{len} {wide_msg}")?);
    let one = |compilation: &Compilation| {
        bar.set_message(compilation.source.display().to_string());
        let lowered = parse(compilation, cache.as_ref());
        bar.inc(1);
        lowered
    };
    let results: Vec<Result<Lowered>> = compilations.par_iter().map(one).collect();
    bar.finish_and_clear();

    let (mut units, mut errors, mut tally) = (Vec::new(), Vec::new(), Tally::default());
    for (compilation, result) in compilations.iter().zip(results) {
        match result {
            Ok(Lowered { program, is_reused }) => {
                tally.count(is_reused);
                units.push(LinkUnit { origin: compilation.source.display().to_string(), program });
            }
            Err(error) => errors.push(format!("{error:#}")),
        }
    }
    if let Some(cache) = cache.filter(|_| tally.reused < compilations.len()) {
        cache.trim(cache::MOST_BYTES);
    }
    if errors.len() > MOST_ERRORS {
        let others = errors.split_off(MOST_ERRORS).len();
        errors.push(format!("and {others} more of the {} files", compilations.len()));
    }
    if !errors.is_empty() {
        bail!("{}", errors.join("\n"));
    }
    Ok((units, tally))
}

pub(super) fn parse(compilation: &Compilation, cache: Option<&Cache>) -> Result<Lowered> {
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
    let mut lowered =
        lower(compilation, &directory, cache).with_context(|| format!("cannot parse {name}"))?;
    lowered.program.set_directory(&normalize(&directory).to_string_lossy());
    crate::report::record_checksums(&mut lowered.program);
    Ok(lowered)
}

fn lower(compilation: &Compilation, directory: &Path, cache: Option<&Cache>) -> Result<Lowered> {
    let translation = flags::translate(compilation, directory)?;
    let slot = cache.and_then(|cache| Slot::new(cache, compilation, &translation, directory));
    if let Some(program) = slot.as_ref().and_then(Slot::load) {
        return Ok(Lowered { program, is_reused: true });
    }
    let mut observations = Some(Vec::new());
    let program = run_clang(translation, &mut observations)?.program;
    if let Some((slot, observations)) = slot.zip(observations) {
        slot.store(&observations, &program);
    }
    Ok(Lowered { program, is_reused: false })
}

fn run_clang(
    translation: Translation,
    observations: &mut Option<Vec<Observation>>,
) -> Result<Parsed> {
    let Translation { mut request, is_permissive } = translation;
    let strict = host::parse(&request, observations);
    if !is_permissive || strict.as_ref().is_ok_and(|parsed| parsed.errors == 0) {
        return strict.map_err(anyhow::Error::msg);
    }
    // Microsoft's dialect forgives much of what `-fpermissive` does. It also takes some names as
    // keywords, so it is only the second choice.
    request.arguments.insert(1, "-fms-extensions".into());
    let attempts = [strict, host::parse(&request, observations)].into_iter();
    let best = attempts.min_by_key(|attempt| attempt.as_ref().map_or(u32::MAX, |it| it.errors));
    best.expect("there are two attempts").map_err(anyhow::Error::msg)
}
