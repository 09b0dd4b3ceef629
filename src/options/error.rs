//! What is wrong with an option, and what would be right.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OptionError(pub(super) String);

impl fmt::Display for OptionError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for OptionError {}

pub fn unknown_key(key: &str, names: &[&str]) -> OptionError {
    OptionError(format!("unknown option '{key}'; did you mean '{}'?", nearest(key, names)))
}

/// The name that `word` most likely misspells.
pub fn nearest<'a>(word: &str, names: &[&'a str]) -> &'a str {
    let distance = |name: &&str| (!name.starts_with(word), strsim::damerau_levenshtein(word, name));
    names.iter().copied().min_by_key(distance).unwrap_or_default()
}
