//! A glob for the files in which nothing is reported.

use std::path::{Component, Path, PathBuf};

use glob::{MatchOptions, Pattern};

use super::encoding::original_path;
use super::error::OptionError;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exclusion {
    pattern: Pattern,
    /// It has a slash, so it starts from `folder`. Otherwise it fits a name at any depth below that.
    is_anchored: bool,
    /// Empty for the current one.
    pub(super) folder: PathBuf,
}

impl Exclusion {
    pub(super) fn new(glob: &str) -> Result<Self, OptionError> {
        let bare = glob.trim_start_matches("./").trim_end_matches('/');
        let pattern = match Pattern::new(bare) {
            Ok(_) if bare.is_empty() => Err("it is empty"),
            result => result.map_err(|error| error.msg),
        };
        let pattern = pattern.map_err(|why| {
            OptionError(format!(
                "'{glob}' is no glob for option 'exclude': {why}; write one such as vendor/**"
            ))
        })?;
        let is_anchored = glob.trim_end_matches('/').contains('/');
        Ok(Self { pattern, is_anchored, folder: PathBuf::new() })
    }

    /// Whether it fits the file or a folder above it.
    pub fn matches(&self, file: &Path) -> bool {
        let real = |path: &Path| {
            let path = Path::new(".").join(original_path(path));
            path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_default()
        };
        let (file, folder) = (real(file), real(&self.folder));
        let shared = file.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
        let up = folder.components().skip(shared).map(|_| Component::ParentDir);
        let relative: PathBuf = up.chain(file.components().skip(shared)).collect();
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        let fits = |path: &Path| self.pattern.matches_with(&path.to_string_lossy(), options);
        match self.is_anchored {
            true if self.pattern.as_str().starts_with('/') => file.ancestors().any(fits),
            true => relative.ancestors().any(fits),
            false => relative.iter().filter(|name| *name != "..").any(|name| fits(name.as_ref())),
        }
    }
}
