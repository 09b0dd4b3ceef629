//! The plugin's arguments.

use cxx::CxxString;

use super::guard::guard;
use crate::options::Overrides;

#[derive(Default)]
pub struct Settings {
    pub(super) overrides: Overrides,
}

pub fn new_settings() -> Box<Settings> {
    Box::default()
}

impl Settings {
    pub fn set(&mut self, argument: &CxxString) -> String {
        let result = guard(|| {
            let argument = argument.to_string_lossy();
            let result = match argument.split_once('=') {
                Some((key, value)) => self.overrides.push(key, Some(value)),
                None => self.overrides.push(&argument, None),
            };
            result.err().map(|error| error.to_string()).unwrap_or_default()
        });
        result.unwrap_or_else(|panic| panic)
    }
}
