//! Finds and reads `lockless.toml`.

use std::fs;
use std::path::{Path, PathBuf};

use toml::de::{DeTable, DeValue};

use super::encoding::{original_path, to_utf8};
use super::error::{OptionError, unknown_key};
use super::keys::{KEYS, Kind};
use super::platform;
use super::values::Options;

pub const FILE_NAME: &str = "lockless.toml";
/// The newest version of the file's format. A file that names none is of version 1.
const VERSION: u64 = 1;

/// The nearest file at or above `folder`.
pub fn find(folder: &Path) -> Option<PathBuf> {
    // The parents of `build/../src` as it is written would include `build`.
    let folder = Path::new(".").join(original_path(folder)).canonicalize().ok()?;
    folder.ancestors().map(|folder| folder.join(FILE_NAME)).find(|path| path.is_file())
}

/// Sets the options that the file names, in the order that it names them.
pub fn read(path: &Path, options: &mut Options) -> Result<(), OptionError> {
    let name = path.display();
    let bytes = fs::read(original_path(path))
        .map_err(|error| OptionError(format!("cannot read the configuration {name}: {error}")))?;
    // A comment may be in any code page.
    let text = String::from_utf8_lossy(&to_utf8(&bytes)).into_owned();
    let at = |offset: usize, message: &str| {
        let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        OptionError(format!("{name}:{line}: {message}"))
    };
    let table = DeTable::parse(&text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        at(offset, &format!("not valid TOML: {}", error.message()))
    })?;

    // The version comes first, since it explains any key that this release does not know.
    let mut entries: Vec<_> = table.get_ref().iter().collect();
    entries.sort_by_key(|(key, _)| (key.get_ref() != "version", key.span().start));
    for (key, value) in entries {
        if platform::TABLES.contains(&key.get_ref().as_ref()) {
            platform::read(key.get_ref(), value, &mut options.platform)
                .map_err(|(offset, message)| at(offset, &message))?;
            continue;
        }
        let items = match value.get_ref() {
            DeValue::Array(items) if takes_list(key.get_ref()) => items.iter().collect(),
            _ => vec![value],
        };
        for item in items {
            set(options, key.get_ref(), item.get_ref())
                .map_err(|error| at(item.span().start, &error.0))?;
        }
    }
    let folder = original_path(path.parent().unwrap_or(path));
    for path in [&mut options.output, &mut options.baseline].into_iter().flatten() {
        *path = folder.join(&*path);
    }
    options.exclude.iter_mut().for_each(|exclusion| exclusion.folder.clone_from(&folder));
    Ok(())
}

fn takes_list(name: &str) -> bool {
    KEYS.iter().any(|key| key.name == name && matches!(key.kind, Kind::Checks | Kind::Globs))
}

fn set(options: &mut Options, name: &str, value: &DeValue) -> Result<(), OptionError> {
    let refuse = |message: String| Err(OptionError(message));
    match name {
        "version" => return check_version(value),
        "config" | "write-baseline" => {
            return refuse(format!("option '{name}' belongs on the command line"));
        }
        _ => {}
    }
    let Some(key) = KEYS.iter().find(|key| key.name == name) else {
        let names: Vec<_> =
            KEYS.iter().map(|key| key.name).chain(["version"]).chain(platform::TABLES).collect();
        return Err(unknown_key(name, &names));
    };
    let text = match (value, key.kind) {
        (DeValue::String(text), _) if text.contains(char::REPLACEMENT_CHARACTER) => {
            return refuse(format!("the value of '{name}' is not UTF-8; save the file as UTF-8"));
        }
        (DeValue::String(text), _) => text.to_string(),
        (_, Kind::Path | Kind::Globs) => {
            return refuse(format!("option '{name}' needs a path in quotes"));
        }
        (_, Kind::Function) => return refuse(format!("option '{name}' needs a name in quotes")),
        (DeValue::Boolean(switch), _) => switch.to_string(),
        (DeValue::Integer(number), _) => number.to_string(),
        _ => {
            let (found, values) = (value.type_str(), key.values().join(", "));
            return refuse(format!("option '{name}' takes no {found} (one of: {values})"));
        }
    };
    options.set(name, Some(&text))
}

fn check_version(value: &DeValue) -> Result<(), OptionError> {
    let number = value.as_integer().map(|it| u64::from_str_radix(it.as_str(), it.radix()));
    match number {
        Some(Ok(1..=VERSION)) => Ok(()),
        Some(Ok(newer)) if newer > VERSION => Err(OptionError(format!(
            "this file is of version {newer}, and Lockless {} reads version {VERSION}; upgrade Lockless",
            env!("CARGO_PKG_VERSION")
        ))),
        _ => Err(OptionError(format!("unknown version; write 'version = {VERSION}'"))),
    }
}
