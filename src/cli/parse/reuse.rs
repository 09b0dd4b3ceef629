//! Keeps the IR of each source with all that it was made from, so that it is parsed only once.
//!
//! An entry's name covers what is known before the parse. The entry lists each question that Clang
//! put to the disk, with its answer, and holds as long as the disk still gives the same answers.

use std::collections::{BTreeSet, HashMap};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::LazyLock;
use std::{env, fs};

use serde::{Deserialize, Serialize};

use super::compilation::Compilation;
use super::flags::Translation;
use super::gcc;
use crate::bridge::host::{self, Observation, Seen};
use crate::cli::cache::{Cache, digest};
use crate::cli::inputs::Contents;
use crate::ir::{LinkUnit, Program};

/// What Clang's driver takes from the environment, besides the search paths.
const DRIVER_VARIABLES: &[&str] = &["CLANG_NO_DEFAULT_CONFIG", "SDKROOT"];

/// What a path led to, in a form that outlasts a fresh checkout.
#[derive(PartialEq, Serialize, Deserialize)]
enum Answer {
    Nothing,
    /// Paths with equal numbers lead to one entry, which matters to `#pragma once`.
    Entry {
        is_folder: bool,
        number: usize,
    },
    Contents(String),
    Listing(String),
}

#[derive(Default)]
struct Numbers(HashMap<(u64, u64), usize>);

impl Numbers {
    fn entry(&mut self, is_folder: bool, identity: (u64, u64)) -> Answer {
        let next = self.0.len();
        Answer::Entry { is_folder, number: *self.0.entry(identity).or_insert(next) }
    }
}

#[derive(Serialize, Deserialize)]
struct Kept {
    answers: Vec<(OsString, Answer)>,
    contents: Contents,
}

/// The place in the cache for one way to compile one source.
pub struct Slot<'a> {
    cache: &'a Cache,
    key: String,
    directory: &'a Path,
}

impl<'a> Slot<'a> {
    /// None if this build of Lockless cannot be told from another.
    pub fn new(
        cache: &'a Cache,
        compilation: &Compilation,
        translation: &Translation,
        directory: &'a Path,
    ) -> Option<Self> {
        static PARSER: LazyLock<Option<Vec<String>>> = LazyLock::new(parser_stamps);
        let compiler = compilation.compiler.as_deref().and_then(|it| gcc::find(it, directory));
        let variables = gcc::SEARCH_VARIABLES.iter().chain(DRIVER_VARIABLES).map(env::var_os);
        // The request adds what the response files hold, and the compiler's macros and folders.
        let known = (
            PARSER.as_ref()?,
            compiler.as_deref().and_then(stamp),
            variables.collect::<Vec<_>>(),
            compilation,
            (&translation.request.arguments, &translation.request.device),
            (translation.request.dialect, translation.is_permissive),
            directory,
        );
        Some(Self { cache, key: format!("sources/{}", digest(format!("{known:?}"))), directory })
    }

    pub fn load(&self) -> Option<Program> {
        let Kept { answers, mut contents } = self.cache.load(&self.key)?;
        let mut numbers = Numbers::default();
        let still_holds = |(path, answer): &(OsString, Answer)| {
            ask_again(&self.directory.join(path), answer, &mut numbers).as_ref() == Some(answer)
        };
        answers.iter().all(still_holds).then_some(contents.units.pop()?.program)
    }

    /// A cache that cannot be written only costs time.
    pub fn store(&self, observations: &[Observation], program: &Program) {
        let (mut numbers, mut asked) = (Numbers::default(), BTreeSet::new());
        let answers = observations.iter().filter(|it| asked.insert(*it)).map(|observation| {
            let answer = match &observation.seen {
                Seen::Nothing => Answer::Nothing,
                Seen::Entry { is_folder, identity } => numbers.entry(*is_folder, *identity),
                Seen::Contents(bytes) => Answer::Contents(digest(bytes)),
                Seen::Listing(names) => listing(names),
            };
            (observation.path.clone(), answer)
        });
        let units = vec![LinkUnit { origin: String::new(), program: program.clone() }];
        let contents = Contents { units, ..Contents::default() };
        let _ = self.cache.store(&self.key, &Kept { answers: answers.collect(), contents });
    }
}

fn ask_again(path: &Path, earlier: &Answer, numbers: &mut Numbers) -> Option<Answer> {
    Some(match earlier {
        Answer::Nothing | Answer::Entry { .. } => match fs::metadata(path) {
            Ok(it) if it.is_dir() || it.is_file() => {
                numbers.entry(it.is_dir(), (it.dev(), it.ino()))
            }
            Ok(_) => return None,
            Err(_) => Answer::Nothing,
        },
        // An earlier answer has shown that it is no pipe.
        Answer::Contents(_) => Answer::Contents(digest(fs::read(path).ok()?)),
        Answer::Listing(_) => listing(&host::names_in(path)),
    })
}

fn listing(names: &[OsString]) -> Answer {
    Answer::Listing(digest(names.join(OsStr::new("/")).as_bytes()))
}

/// Tells one build of a program or library from another.
fn stamp(path: &Path) -> Option<String> {
    let file = fs::metadata(path).ok()?;
    Some(format!("{:?}", (fs::canonicalize(path).ok()?, file.len(), file.modified().ok()?)))
}

/// Of this program and of the Clang that it has loaded. None if one was replaced since.
fn parser_stamps() -> Option<Vec<String>> {
    let maps = fs::read("/proc/self/maps").ok()?;
    let files = maps.split(|&byte| byte == b'\n').filter_map(|line| {
        Some(Path::new(OsStr::from_bytes(&line[line.iter().position(|&byte| byte == b'/')?..])))
    });
    let is_clang = |path: &&Path| {
        let name = path.file_name().unwrap_or_default().as_bytes();
        name.starts_with(b"libclang") || name.starts_with(b"libLLVM")
    };
    let own = env::current_exe().ok()?;
    let files: BTreeSet<_> = files.filter(is_clang).chain([own.as_path()]).collect();
    files.into_iter().map(stamp).collect()
}
