//! The programs that a build links, now and the last time that it had anything to do.

use std::ffi::{OsStr, OsString};
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Result, anyhow};
use serde::{Deserialize, Serialize};

use super::objects::REBUILD;
use crate::cli::cache::{Cache, digest, write_atomically};
use crate::cli::inputs::Contents;
use crate::cli::parse::Tally;

pub struct Link {
    /// Absolute.
    pub output: PathBuf,
    /// An earlier run linked it.
    pub is_remembered: bool,
    /// Its contents or why there are none, serialised.
    outcome: Vec<u8>,
}

impl Link {
    pub fn contents(&self) -> Result<Contents> {
        let outcome: Result<Contents, String> = postcard::from_bytes(&self.outcome)
            .map_err(|_| anyhow!("another release of Lockless recorded it; {REBUILD}"))?;
        outcome.map_err(anyhow::Error::msg)
    }
}

/// What the compilers of one run tell the process that reports.
pub struct Journal {
    pub folder: PathBuf,
}

impl Journal {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder }
    }

    /// Whether the run goes on. A process that it left behind has nobody to tell.
    pub fn is_open(&self) -> bool {
        self.folder.parent().is_some_and(Path::is_dir)
    }

    pub fn note_compiled(&self) -> Result<()> {
        Ok(write_atomically(&self.folder.join("compiled"), &[])?)
    }

    pub fn has_compiled(&self) -> bool {
        self.folder.join("compiled").exists()
    }

    /// Appends one byte, which parallel jobs cannot tear.
    pub fn note_source(&self, is_reused: bool) -> Result<()> {
        fs::create_dir_all(&self.folder)?;
        let mut file =
            fs::File::options().create(true).append(true).open(self.folder.join("sources"))?;
        Ok(file.write_all(&[is_reused.into()])?)
    }

    pub fn tally(&self) -> Tally {
        let mut tally = Tally::default();
        let notes = fs::read(self.folder.join("sources")).unwrap_or_default();
        notes.iter().for_each(|&note| tally.count(note != 0));
        tally
    }

    /// A build may link several programs under one name, and move each away.
    pub fn note_link(&self, output: &Path, outcome: &Result<Contents, String>) -> Result<()> {
        let name = digest([output.as_os_str().as_bytes(), &fs::read(output)?].concat());
        let entry = (output.as_os_str(), postcard::to_allocvec(outcome)?);
        let path = self.folder.join(name).with_extension("link");
        Ok(write_atomically(&path, &postcard::to_allocvec(&entry)?)?)
    }

    /// In the order in which they were linked.
    pub fn links(&self) -> Result<Vec<Link>> {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let mut files: Vec<_> = entries.map(|entry| entry.path()).collect();
        files.retain(|path| path.extension().is_some_and(|extension| extension == "link"));
        files.sort_by_cached_key(|path| fs::metadata(path).and_then(|it| it.modified()).ok());
        let read = |path| {
            let (output, outcome): (OsString, _) = postcard::from_bytes(&fs::read(path)?)?;
            Ok(Link { output: output.into(), is_remembered: false, outcome })
        };
        files.into_iter().map(read).collect()
    }
}

#[derive(Serialize, Deserialize)]
struct Remembered {
    /// Of the executable as the build left it, stripped perhaps.
    digest: String,
    outcome: Vec<u8>,
}

fn program_key(output: &OsStr) -> String {
    format!("programs/{}", digest(output.as_bytes()))
}

fn build_key(words: impl Iterator<Item = OsString>) -> String {
    let here = env::current_dir().unwrap_or_default().into_os_string();
    let words: Vec<_> = [here].into_iter().chain(words).collect();
    format!("builds/{}", digest(words.join("\0".as_ref()).as_bytes()))
}

/// What tells `make -C a` from `make -C b`, but not `make` from `make -j4 clean all`.
fn places(command: &[OsString]) -> impl Iterator<Item = OsString> {
    let places = command.iter().skip(1).filter(|word| {
        let text = word.to_string_lossy();
        text.contains('=')
            || text.starts_with("-C")
            || text.starts_with("-f")
            || Path::new(word).exists()
    });
    command.iter().take(1).chain(places).cloned()
}

/// Keeps `links` for later runs, and adds the programs of earlier runs that are unchanged. A run
/// that did nothing at all may take those of a like command.
///
/// A cache that fails here costs only the report on a later run that has nothing to do.
pub fn remember(cache: &Cache, command: &[OsString], links: &mut Vec<Link>, has_compiled: bool) {
    for link in links.iter() {
        if let Ok(bytes) = fs::read(&link.output) {
            let entry = Remembered { digest: digest(bytes), outcome: link.outcome.clone() };
            let _ = cache.store(program_key(link.output.as_os_str()), &entry);
        }
    }
    let exact = build_key(command.iter().cloned());
    let alike = build_key(places(command)) + "-alike";
    let is_idle = links.is_empty() && !has_compiled;
    let earlier: Option<Vec<OsString>> =
        cache.load(&exact).or_else(|| cache.load(&alike).filter(|_| is_idle));
    for output in earlier.into_iter().flatten() {
        if links.iter().all(|link| link.output != output)
            && let Ok(bytes) = fs::read(&output)
        {
            let entry = cache.load::<Remembered>(program_key(&output));
            let outcome = entry.filter(|entry| entry.digest == digest(bytes)).map(|it| it.outcome);
            let outcome = outcome.unwrap_or_else(|| {
                let reason = format!("it was last linked without Lockless; {REBUILD}");
                postcard::to_allocvec(&Err::<(), _>(reason)).unwrap_or_default()
            });
            links.push(Link { output: output.into(), is_remembered: true, outcome });
        }
    }
    if !links.is_empty() {
        let outputs: Vec<_> = links.iter().map(|link| link.output.as_os_str()).collect();
        let _ = [exact, alike].map(|key| cache.store(key, &outputs));
    }
}
