//! The plugin's arguments.

use cxx::CxxString;

use super::guard::guard;
use crate::options::Options;

#[derive(Default)]
pub struct Settings {
    pub(super) options: Options,
}

pub fn new_settings() -> Box<Settings> {
    Box::default()
}

impl Settings {
    pub fn set(&mut self, argument: &CxxString) -> String {
        let result = guard(|| {
            let argument = argument.to_string_lossy();
            let result = match argument.split_once('=') {
                Some((key, value)) => self.options.set(key, Some(value)),
                None => self.options.set(&argument, None),
            };
            result.err().map(|error| error.to_string()).unwrap_or_default()
        });
        result.unwrap_or_else(|panic| panic)
    }
}
