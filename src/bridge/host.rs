//! Runs the Clang that the `lockless` program links.
//!
//! The Clang side registers itself when the program starts. No Rust code names it, so the plugin
//! and the tests link without it.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use cxx::CxxString;

use super::stack::on_large_stack;
use super::unit::Unit;
pub use super::wire::Dialect;
use crate::ir::{self, Program};

static FRONT_END: OnceLock<extern "C" fn(&mut Job)> = OnceLock::new();

#[unsafe(no_mangle)]
extern "C" fn locklessRegisterFrontEnd(front_end: extern "C" fn(&mut Job)) {
    FRONT_END.get_or_init(|| front_end);
}

#[derive(Clone, Default)]
pub struct Request {
    /// Absolute.
    pub directory: PathBuf,
    /// For Clang's driver, starting with its own path.
    pub arguments: Vec<OsString>,
    /// The paths and texts of headers that are on no disk.
    pub headers: &'static [(&'static str, &'static str)],
    pub dialect: Dialect,
    /// The device, if the arguments leave it out.
    pub device: Option<String>,
}

pub struct Parsed {
    pub program: Program,
    /// How many errors Clang found. The program has remarks on those that matter.
    pub errors: u32,
}

/// What Clang found at a path, which may be relative to the request's directory.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Observation {
    pub path: OsString,
    pub seen: Seen,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Seen {
    Nothing,
    /// A file or folder, with its device and inode.
    Entry {
        is_folder: bool,
        identity: (u64, u64),
    },
    Contents(Vec<u8>),
    /// As [`names_in`] gives it.
    Listing(Vec<OsString>),
}

/// Sorted, and empty unless it is a folder that can be read.
pub fn names_in(folder: &Path) -> Vec<OsString> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<_> = entries.map(|entry| entry.file_name()).collect();
    names.sort();
    names
}

/// A request while the Clang side works on it.
pub struct Job {
    request: Request,
    observations: Option<Vec<Observation>>,
    result: Result<(Box<Unit>, u32), String>,
}

/// An error gives the cause and the remedy.
///
/// Adds to `observations` all else that the result depends on, or makes them `None` if it cannot.
pub fn parse(
    request: &Request,
    observations: &mut Option<Vec<Observation>>,
) -> Result<Parsed, String> {
    let front_end = FRONT_END.get().ok_or("this program was linked without Clang")?;
    let mut job = Job {
        request: request.clone(),
        observations: observations.take(),
        result: Err("Clang gave no result".into()),
    };
    let joined = on_large_stack(|| front_end(&mut job)).map_err(|error| {
        format!("the system refused a thread with a 512 MB stack: {error}; raise `ulimit -v`")
    })?;
    joined.map_err(|_| "internal error in the parser")?;
    *observations = job.observations;
    let (mut unit, errors) = job.result?;
    if let Some(failure) = unit.failure.take() {
        return Err(failure);
    }
    let mut program = unit.program;
    if let Some(device) = &request.device {
        program.platform.device.clone_from(device);
    }
    ir::verify(&program).map_err(|error| format!("internal error: {error}"))?;
    Ok(Parsed { program, errors })
}

impl Job {
    pub fn directory(&self) -> &[u8] {
        self.request.directory.as_os_str().as_bytes()
    }

    pub fn argument_count(&self) -> usize {
        self.request.arguments.len()
    }

    pub fn argument(&self, index: usize) -> &[u8] {
        self.request.arguments[index].as_bytes()
    }

    pub fn header_count(&self) -> usize {
        self.request.headers.len()
    }

    pub fn header_path(&self, index: usize) -> &[u8] {
        self.request.headers[index].0.as_bytes()
    }

    pub fn header_text(&self, index: usize) -> &[u8] {
        self.request.headers[index].1.as_bytes()
    }

    pub fn dialect(&self) -> Dialect {
        self.request.dialect
    }

    fn saw(&mut self, path: &[u8], seen: Seen) {
        if let Some(observations) = &mut self.observations {
            observations.push(Observation { path: OsStr::from_bytes(path).into(), seen });
        }
    }

    pub fn saw_nothing(&mut self, path: &[u8]) {
        self.saw(path, Seen::Nothing);
    }

    pub fn saw_entry(&mut self, path: &[u8], is_folder: bool, device: u64, inode: u64) {
        self.saw(path, Seen::Entry { is_folder, identity: (device, inode) });
    }

    pub fn saw_contents(&mut self, path: &[u8], contents: &[u8]) {
        self.saw(path, Seen::Contents(contents.into()));
    }

    pub fn saw_listing(&mut self, path: &[u8]) {
        let folder = self.request.directory.join(OsStr::from_bytes(path));
        self.saw(path, Seen::Listing(names_in(&folder)));
    }

    pub fn saw_unrepeatable(&mut self) {
        self.observations = None;
    }

    pub fn succeed(&mut self, unit: Box<Unit>, errors: u32) {
        self.result = Ok((unit, errors));
    }

    pub fn fail(&mut self, reason: &CxxString) {
        self.result = Err(reason.to_string());
    }
}
