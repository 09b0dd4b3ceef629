//! The name of each option, the words that it takes, and its line of help.

use crate::check::{Check, Profile};

#[derive(Clone, Copy, Debug)]
pub struct Key {
    pub name: &'static str,
    pub kind: Kind,
    pub help: &'static str,
}

/// What an option takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Switch,
    Checks,
    Path,
    Function,
    Globs,
    Profile,
    Bytes,
    Format,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Text,
    Json,
    Html,
    Sarif,
}

pub const FORMATS: [(&str, Format); 4] = [
    ("text", Format::Text),
    ("json", Format::Json),
    ("html", Format::Html),
    ("sarif", Format::Sarif),
];
pub const PROFILES: [(&str, Profile); 2] =
    [("default", Profile::Default), ("paper", Profile::Paper)];
pub const SWITCHES: [(&str, bool); 4] =
    [("on", true), ("off", false), ("true", true), ("false", false)];
pub const ATOMIC_SIZES: [(&str, u32); 4] = [("1", 1), ("2", 2), ("4", 4), ("8", 8)];

pub const KEYS: [Key; 19] = [
    key("profile", Kind::Profile, "Which rules to follow"),
    key("enable", Kind::Checks, "Turn checks on, comma-separated"),
    key("disable", Kind::Checks, "Turn checks off, comma-separated; the later option wins"),
    key("atomic-bytes", Kind::Bytes, "The widest atomic access, if it is not the target's"),
    key("entry", Kind::Function, "The function that the start-up code calls, if it is not main"),
    key("interrupts-at-entry", Kind::Switch, "Every handler is enabled when the entry is called"),
    key("deny", Kind::Switch, "Make findings errors, which fail a build"),
    key("format", Kind::Format, "Text goes to standard error, the others to standard output"),
    key("output", Kind::Path, "Write a format other than text to this file or folder"),
    key("map", Kind::Switch, "Print the table of shared variables too"),
    key("exclude", Kind::Globs, "Report nothing in these files and folders, comma-separated"),
    key("system-headers", Kind::Switch, "Show findings that lie wholly inside system headers"),
    key("baseline", Kind::Path, "Accept the findings that this file lists"),
    key("write-baseline", Kind::Path, "Accept all present findings, and list them in this file"),
    key("config", Kind::Path, "Read this file in place of the nearest lockless.toml"),
    key("stats", Kind::Switch, "Print the time of each phase and the work done"),
    key("localize", Kind::Switch, "Off turns localization off, to measure what it saves"),
    key("memoize", Kind::Switch, "Off turns memoisation off, to measure what it saves"),
    key("dump-ir", Kind::Switch, "Print the intermediate representation"),
];

const fn key(name: &'static str, kind: Kind, help: &'static str) -> Key {
    Key { name, kind, help }
}

impl Key {
    /// The words that it takes. A path or a name has none.
    pub fn values(&self) -> Vec<&'static str> {
        fn names<T>(choices: &[(&'static str, T)]) -> Vec<&'static str> {
            choices.iter().map(|choice| choice.0).collect()
        }
        match self.kind {
            Kind::Switch => names(&SWITCHES),
            Kind::Checks => Check::ALL.into_iter().map(Check::name).chain(["all"]).collect(),
            Kind::Path | Kind::Function | Kind::Globs => Vec::new(),
            Kind::Profile => names(&PROFILES),
            Kind::Bytes => names(&ATOMIC_SIZES),
            Kind::Format => names(&FORMATS),
        }
    }
}
