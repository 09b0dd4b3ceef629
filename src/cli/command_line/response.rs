//! Response files: `@file` stands for the arguments that the file holds.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::Path;

use anyhow::{Context, Result, ensure};

/// GCC's own limit, which ends a file that names itself.
const MOST_FILES: usize = 2000;

/// A nested file is relative to `directory` too, not to the file that names it.
pub fn expand(arguments: &[OsString], directory: &Path) -> Result<Vec<OsString>> {
    let mut expanded = Vec::new();
    let mut pending: Vec<OsString> = arguments.iter().rev().cloned().collect();
    let mut files = 0;
    while let Some(argument) = pending.pop() {
        let Some(name) = super::after(&argument, "@").filter(|name| *name != OsStr::new("")) else {
            expanded.push(argument);
            continue;
        };
        let path = directory.join(name);
        files += 1;
        ensure!(files <= MOST_FILES, "the response file {} includes itself", path.display());
        let text = fs::read(&path).with_context(|| {
            format!(
                "cannot read the response file {}; run the build that writes it",
                path.display()
            )
        })?;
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
    let mut bytes = text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(text).iter().copied();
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
