//! Runs the Clang that the `lockless` program links.
//!
//! The Clang side registers itself when the program starts. No Rust code names it, so the plugin
//! and the tests link without it.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::thread;

use cxx::CxxString;

pub use super::ffi::Dialect;
use super::unit::Unit;
use crate::ir::{self, Program};

/// Address space only: a page costs memory once the recursion reaches it.
const STACK_BYTES: usize = 512 << 20;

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

/// A request while the Clang side works on it.
pub struct Job {
    request: Request,
    result: Result<(Box<Unit>, u32), String>,
}

/// An error gives the cause and the remedy.
pub fn parse(request: &Request) -> Result<Parsed, String> {
    let front_end = FRONT_END.get().ok_or("this program was linked without Clang")?;
    let mut job = Job { request: request.clone(), result: Err("Clang gave no result".into()) };
    let work = move || {
        front_end(&mut job);
        job
    };
    let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn(work).map_err(|error| {
        format!("the system refused a thread with a 512 MB stack: {error}; raise `ulimit -v`")
    })?;
    let (mut unit, errors) = thread.join().map_err(|_| "internal error in the parser")?.result?;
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

    pub fn succeed(&mut self, unit: Box<Unit>, errors: u32) {
        self.result = Ok((unit, errors));
    }

    pub fn fail(&mut self, reason: &CxxString) {
        self.result = Err(reason.to_string());
    }
}
