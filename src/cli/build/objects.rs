//! What is known of an object, by its contents: that holds wherever it is moved or archived.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{self, Path};
use std::time::SystemTime;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::cli::cache::{Cache, digest};
use crate::cli::inputs::Contents;
use crate::ir::LinkUnit;
use crate::options::original_path;

/// The remedy for code of which nothing is known.
pub const REBUILD: &str = "clean the build and run it again under `lockless build`";

#[derive(Serialize, Deserialize)]
pub enum Knowledge {
    /// It was compiled from a source with this IR.
    Compiled(Contents),
    /// It was linked from other objects, with `-r`.
    Joined(Contents),
    Assembled,
    /// Why its source could not be parsed.
    Failed(String),
}

impl Knowledge {
    pub fn units(&self) -> &[LinkUnit] {
        match self {
            Self::Compiled(contents) | Self::Joined(contents) => &contents.units,
            Self::Assembled | Self::Failed(_) => &[],
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Entry<K> {
    /// Where the compiler wrote the object.
    output: OsString,
    written: SystemTime,
    knowledge: K,
}

fn folder(bytes: &[u8]) -> String {
    format!("objects/{}", digest(bytes))
}

/// `output` is absolute. Different sources can give the same object, so each output has an entry.
pub fn store(cache: &Cache, output: &Path, knowledge: &Knowledge) -> Result<()> {
    let key = format!("{}/{}", folder(&fs::read(output)?), digest(output.as_os_str().as_bytes()));
    cache.store(key, &Entry { output: output.into(), written: SystemTime::now(), knowledge })
}

/// Finds the object that has these `bytes` and lies in `file`, as its `member` if it is an archive.
///
/// Among equal objects it takes the one that was written under that name and nearest to that place.
pub fn find(cache: &Cache, bytes: &[u8], file: &Path, member: Option<&Path>) -> Option<Knowledge> {
    let file = path::absolute(file).ok()?;
    let file = file.canonicalize().unwrap_or(file);
    let name = member.unwrap_or(&file).file_name();
    let modified = fs::metadata(&file).and_then(|it| it.modified()).ok()?;
    let keys = cache.keys(&folder(bytes)).into_iter();
    let entries = keys.filter_map(|key| cache.load::<Entry<Knowledge>>(key));
    let best = entries.max_by_key(|entry| {
        let output = Path::new(&entry.output);
        let shared = output.components().zip(file.components()).take_while(|(a, b)| a == b);
        (output.file_name() == name, shared.count(), entry.written)
    });
    best.filter(|entry| !is_stale(entry, modified)).map(|entry| entry.knowledge)
}

/// A source was edited, and then the object was built again without Lockless. It may be the same to
/// the byte and still have other lines, or have lost a `volatile`.
fn is_stale(entry: &Entry<Knowledge>, object_modified: SystemTime) -> bool {
    let mut files = entry.knowledge.units().iter().flat_map(|unit| unit.program.files.values());
    files.any(|file| {
        let path = original_path(&file.location());
        let edited = fs::metadata(&path).and_then(|it| it.modified());
        edited.is_ok_and(|edited| entry.written < edited && edited <= object_modified)
            && fs::read(&path).ok().map(|text| crc32fast::hash(&text)) != file.checksum
    })
}
