//! Response files: `@file` stands for the arguments that the file holds.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::Read;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::options::to_utf8;

/// GCC's own limit.
const MOST_FILES: usize = 2000;
/// Of all files together, since each may name another many times.
const MOST_BYTES: usize = 4 << 20;

/// A nested file is relative to `directory` too, not to the file that names it.
pub fn expand(arguments: &[OsString], directory: &Path) -> Result<Vec<OsString>> {
    let mut expanded = Vec::new();
    let mut pending: Vec<OsString> = arguments.iter().rev().cloned().collect();
    // The files that are being expanded, each with the number of arguments that follow it.
    let mut open = Vec::new();
    let (mut files, mut bytes) = (0, 0);
    while let Some(argument) = pending.pop() {
        let Some(name) = argument.as_bytes().strip_prefix(b"@").filter(|name| !name.is_empty())
        else {
            expanded.push(argument);
            continue;
        };
        let path = directory.join(OsStr::from_bytes(name));
        let name = path.display();
        open.retain(|(_, following)| *following <= pending.len());
        ensure!(
            open.iter().all(|(outer, _)| *outer != path),
            "the response file {name} includes itself"
        );
        let mut text = Vec::new();
        let read = |file: File| file.take(MOST_BYTES as u64 + 1).read_to_end(&mut text);
        bytes += File::open(&path).and_then(read).with_context(|| {
            format!("cannot read the response file {name}; run the build that writes it")
        })?;
        files += 1;
        ensure!(
            files <= MOST_FILES && bytes <= MOST_BYTES,
            "with {name}, the command has over {MOST_FILES} response files or {} MB of them",
            MOST_BYTES >> 20
        );
        open.push((path, pending.len()));
        pending.extend(split(&text).into_iter().rev());
    }
    Ok(expanded)
}

/// Splits at white space as GCC does: either kind of quote groups, and a backslash escapes the next
/// character, inside quotes too.
pub fn split(text: &[u8]) -> Vec<OsString> {
    let mut words = Vec::new();
    let mut word: Option<Vec<u8>> = None;
    let mut quote = None;
    let text = to_utf8(text);
    let mut bytes = text.iter().copied();
    while let Some(byte) = bytes.next() {
        if quote.is_none() && byte.is_ascii_whitespace() {
            words.extend(word.take().map(OsString::from_vec));
            continue;
        }
        let word = word.get_or_insert_default();
        match byte {
            b'\\' => word.extend(bytes.next()),
            b'\'' | b'"' if quote.is_none() => quote = Some(byte),
            _ if quote == Some(byte) => quote = None,
            _ => word.push(byte),
        }
    }
    words.extend(word.map(OsString::from_vec));
    words
}
