//! The options that users set: one set, for the plugin, the command and `lockless.toml`.

mod encoding;
mod error;
mod exclusion;
mod file;
mod keys;
mod overrides;
mod platform;
mod values;

pub use encoding::{original_path, to_utf8};
pub use error::{OptionError, nearest};
pub use exclusion::Exclusion;
pub use file::FILE_NAME;
pub use keys::{Format, KEYS, Key, Kind};
pub use overrides::Overrides;
pub use values::Options;
