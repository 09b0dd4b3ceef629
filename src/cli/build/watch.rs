//! Sets up a build's environment, so that its compilers are watched.

use std::env;
use std::ffi::{CString, OsString};
use std::fs::{self, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use tempfile::TempDir;

use super::programs::Journal;
use crate::cli::cache::{self, Cache};
use crate::cli::status::say;

const WATCHER: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/watcher.so"));
/// `cpp/watcher.c` reads this.
const RECORDER_VARIABLE: &str = "LOCKLESS_BUILD_RECORDER";
pub const JOURNAL_VARIABLE: &str = "LOCKLESS_BUILD_JOURNAL";

pub struct Watch {
    pub cache: Cache,
    pub journal: Journal,
    _scratch: TempDir,
}

impl Watch {
    /// On failure, `build` is left as it was.
    pub fn start(build: &mut Command) -> Result<Self> {
        let scratch = TempDir::with_prefix("lockless-")
            .context("cannot make a temporary folder; set TMPDIR to one that can be written")?;
        let lasting = cache::folder().and_then(|folder| Some((Cache::open(&folder).ok()?, folder)));
        let (cache, folder) = match lasting {
            Some(lasting) => lasting,
            None => {
                say(&format!(
                    "lockless: warning: the cache cannot be written, so only what this run \
                     compiles is analysed; set {} to a folder that can\n",
                    cache::VARIABLE
                ));
                (Cache::open(scratch.path())?, scratch.path().to_owned())
            }
        };
        // In the cache it outlasts the build, as a server that the build starts may.
        let watcher = [&*folder, scratch.path()].into_iter().find_map(install).with_context(|| {
            format!(
                "no library can be preloaded from the cache or the temporary folder; set {} to a \
                 folder that allows execution, with no space or colon in its path",
                cache::VARIABLE
            )
        })?;
        let journal = Journal::new(scratch.path().join("journal"));

        build.env(RECORDER_VARIABLE, env::current_exe().context("cannot find this program")?);
        build.env(JOURNAL_VARIABLE, &journal.folder).env(cache::VARIABLE, folder);
        build.env("LD_PRELOAD", extended("LD_PRELOAD", watcher.into()));
        // A host program under AddressSanitizer would refuse to start after a preloaded library.
        build.env("ASAN_OPTIONS", extended("ASAN_OPTIONS", "verify_asan_link_order=0".into()));
        Ok(Self { cache, journal, _scratch: scratch })
    }
}

fn extended(variable: &str, item: OsString) -> OsString {
    let list = env::var_os(variable).filter(|list| !list.is_empty());
    list.into_iter().chain([item]).collect::<Vec<_>>().join(":".as_ref())
}

fn install(folder: &Path) -> Option<PathBuf> {
    let path = folder.join(format!("watcher-{}.so", cache::digest(WATCHER)));
    let text = path.as_os_str().as_bytes();
    if text.iter().any(|byte| b" :$".contains(byte)) {
        return None;
    }
    if !fs::read(&path).is_ok_and(|bytes| bytes == WATCHER) {
        cache::write_atomically(&path, WATCHER).ok()?;
    }
    let _ = fs::set_permissions(&path, Permissions::from_mode(0o755));
    let name = CString::new(text).ok()?;
    // SAFETY: `name` is a string that outlives the call. It fails on a `noexec` file system.
    (unsafe { libc::access(name.as_ptr(), libc::X_OK) } == 0).then_some(path)
}
