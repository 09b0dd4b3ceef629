//! The value of every option, and how a key and its text set one.

use std::path::PathBuf;

use super::error::{OptionError, nearest, unknown_key};
use super::exclusion::Exclusion;
use super::keys::{ATOMIC_SIZES, FORMATS, Format, KEYS, PROFILES, SWITCHES};
use crate::check::{Check, Profile};
use crate::target::Description;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    pub profile: Profile,
    /// No check is in both `enable` and `disable`.
    pub enable: Vec<Check>,
    pub disable: Vec<Check>,
    /// The widest atomic access, if it is not the target's.
    pub atomic_bytes: Option<u32>,
    pub platform: Description,
    /// Findings are errors.
    pub deny: bool,
    pub stats: bool,
    pub localize: bool,
    pub memoize: bool,
    pub dump_ir: bool,
    pub format: Format,
    /// Where a format other than text goes, if not to standard output.
    pub output: Option<PathBuf>,
    /// Print the sharing map.
    pub map: bool,
    pub exclude: Vec<Exclusion>,
    /// Show the findings that lie wholly inside system headers.
    pub system_headers: bool,
    pub baseline: Option<PathBuf>,
    pub write_baseline: Option<PathBuf>,
    /// The configuration file.
    pub config: Option<PathBuf>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            profile: Profile::Default,
            enable: Vec::new(),
            disable: Vec::new(),
            atomic_bytes: None,
            platform: Description::default(),
            deny: false,
            stats: false,
            localize: true,
            memoize: true,
            dump_ir: false,
            format: Format::Text,
            output: None,
            map: false,
            exclude: Vec::new(),
            system_headers: false,
            baseline: None,
            write_baseline: None,
            config: None,
        }
    }
}

impl Options {
    /// Sets one option. A switch without a value is turned on.
    pub fn set(&mut self, key: &str, value: Option<&str>) -> Result<(), OptionError> {
        let switch = || value.map_or(Ok(true), |value| pick(key, value, &SWITCHES));
        let value = value.unwrap_or_default();
        match key {
            "profile" => self.profile = pick(key, value, &PROFILES)?,
            "enable" => transfer(&checks(key, value)?, &mut self.disable, &mut self.enable),
            "disable" => transfer(&checks(key, value)?, &mut self.enable, &mut self.disable),
            "atomic-bytes" => self.atomic_bytes = Some(pick(key, value, &ATOMIC_SIZES)?),
            "entry" if value.is_empty() => {
                return Err(OptionError("option 'entry' needs the name of a function".into()));
            }
            "entry" => self.platform.entry = Some(value.into()),
            "interrupts-at-entry" => self.platform.interrupts_at_entry = Some(switch()?),
            "deny" => self.deny = switch()?,
            "stats" => self.stats = switch()?,
            "localize" => self.localize = switch()?,
            "memoize" => self.memoize = switch()?,
            "dump-ir" => self.dump_ir = switch()?,
            "format" => self.format = pick(key, value, &FORMATS)?,
            "output" => self.output = Some(path(key, value)?),
            "map" => self.map = switch()?,
            "exclude" => {
                for glob in value.split(',') {
                    self.exclude.push(Exclusion::new(glob.trim())?);
                }
            }
            "system-headers" => self.system_headers = switch()?,
            "baseline" => self.baseline = Some(path(key, value)?),
            "write-baseline" => self.write_baseline = Some(path(key, value)?),
            "config" => self.config = Some(path(key, value)?),
            _ => return Err(unknown_key(key, &KEYS.map(|key| key.name))),
        }
        Ok(())
    }

    /// The same with `incomplete` on, since a summary counts even the remarks that are not shown.
    pub fn with_remarks(&self) -> Self {
        let mut options = self.clone();
        transfer(&[Check::Incomplete], &mut options.disable, &mut options.enable);
        options
    }

    /// Whether the findings of `check` are reported.
    pub fn is_on(&self, check: Check) -> bool {
        !self.disable.contains(&check)
            && (self.enable.contains(&check) || check.is_on_in(self.profile))
    }
}

fn path(key: &str, value: &str) -> Result<PathBuf, OptionError> {
    if value.is_empty() {
        return Err(OptionError(format!("option '{key}' needs a path")));
    }
    Ok(value.into())
}

fn pick<T: Clone>(key: &str, value: &str, choices: &[(&str, T)]) -> Result<T, OptionError> {
    if let Some((_, choice)) = choices.iter().find(|(name, _)| *name == value) {
        return Ok(choice.clone());
    }
    let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
    let (nearest, names) = (nearest(value, &names), names.join(", "));
    Err(OptionError(if value.is_empty() {
        format!("option '{key}' needs a value (one of: {names})")
    } else {
        format!(
            "unknown value '{value}' for option '{key}'; did you mean '{nearest}'? (one of: {names})"
        )
    }))
}

fn checks(key: &str, list: &str) -> Result<Vec<Check>, OptionError> {
    let single = Check::ALL.into_iter().map(|check| (check.name(), vec![check]));
    let choices: Vec<_> = single.chain([("all", Check::ALL.to_vec())]).collect();
    let groups = list.split(',').map(|name| pick(key, name.trim(), &choices));
    Ok(groups.collect::<Result<Vec<_>, _>>()?.concat())
}

fn transfer(checks: &[Check], from: &mut Vec<Check>, to: &mut Vec<Check>) {
    from.retain(|check| !checks.contains(check));
    to.extend(checks);
    to.sort();
    to.dedup();
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::keys::Kind;

    fn error(key: &str, value: Option<&str>) -> String {
        Options::default().set(key, value).unwrap_err().to_string()
    }

    #[test]
    fn the_later_flag_wins() {
        let mut options = Options::default();
        options.set("disable", Some("all")).unwrap();
        options.set("enable", Some("unproved-bounds, write-write")).unwrap();
        options.set("disable", Some("write-write")).unwrap();
        let on: Vec<_> = Check::ALL.into_iter().filter(|&check| options.is_on(check)).collect();
        assert_eq!(on, [Check::UnprovedBounds]);
    }

    #[test]
    fn a_switch_takes_an_optional_value() {
        let mut options = Options::default();
        assert!(options.localize && !options.deny);
        options.set("localize", Some("off")).unwrap();
        options.set("deny", None).unwrap();
        assert!(!options.localize && options.deny);
    }

    #[test]
    fn every_listed_key_takes_every_listed_value() {
        for key in KEYS {
            let values = if matches!(key.kind, Kind::Path | Kind::Function | Kind::Globs) {
                vec!["a"]
            } else {
                key.values()
            };
            assert!(!values.is_empty(), "{}", key.name);
            for value in values {
                assert_eq!(Options::default().set(key.name, Some(value)), Ok(()));
            }
        }
    }

    #[test]
    fn errors_name_the_nearest_valid_word() {
        assert_eq!(error("profle", None), "unknown option 'profle'; did you mean 'profile'?");
        assert!(error("enable", Some("nonatomic")).contains("did you mean 'non-atomic'?"));
        assert!(error("atomic-bytes", Some("0")).contains("unknown value '0'"));
        assert!(error("profile", None).contains("needs a value (one of: default, paper)"));
    }
}
