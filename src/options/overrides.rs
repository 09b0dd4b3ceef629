//! The options of a command line, and how they combine with `lockless.toml`.

use std::path::Path;

use super::error::OptionError;
use super::file;
use super::keys::Format;
use super::values::Options;

/// Kept as given, because the file that they override is known only once the sources are.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    given: Vec<(String, Option<String>)>,
    /// What they make of the defaults.
    alone: Options,
}

impl Overrides {
    pub fn push(&mut self, key: &str, value: Option<&str>) -> Result<(), OptionError> {
        self.alone.set(key, value)?;
        self.given.push((key.into(), value.map(Into::into)));
        Ok(())
    }

    /// The defaults, then the configuration file, then the command line. Unless `config` names
    /// the file, it is the nearest one at or above the first of `folders` that has one.
    pub fn resolve(
        &self,
        folders: impl IntoIterator<Item: AsRef<Path>>,
    ) -> Result<Options, OptionError> {
        let search = || folders.into_iter().find_map(|folder| file::find(folder.as_ref()));
        let mut options = Options::default();
        if let Some(path) = self.alone.config.clone().or_else(search) {
            file::read(&path, &mut options)?;
            options.config = Some(path);
        }
        for (key, value) in &self.given {
            options.set(key, value.as_deref())?;
        }
        if self.alone.output.is_some() && options.format == Format::Text {
            let message = "option 'output' needs a format such as format=json: text always goes to standard error";
            return Err(OptionError(message.into()));
        }
        Ok(options)
    }
}
