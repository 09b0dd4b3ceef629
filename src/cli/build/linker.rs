//! Gathers the code that a link command put into its output.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::objects::{self, Knowledge, REBUILD};
use super::script;
use crate::cli::cache::Cache;
use crate::cli::command_line::{self, CommandLine, Source};
use crate::cli::inputs::{self, Code, Contents, Input, Part, Symbols};
use crate::ir::{Definition, LinkUnit};

/// The toolchain's archives, which have models instead of IR.
#[rustfmt::skip]
const STANDARD_LIBRARIES: &[&str] = &[
    "c", "m", "gcc", "printf_flt", "printf_min", "scanf_flt", "scanf_min", "c_nano", "g", "g_nano",
    "nosys",
];
/// A longer list would hide the remedy.
const MOST_NAMES: usize = 8;

/// An argument as the linker gets it.
pub enum Word {
    Text(OsString),
    /// Stands for the temporary object of a source on the same command line.
    Source(Source),
}

/// The driver passes its inputs and the arguments of `-Wl,` on in the order in which they stand.
pub fn words(line: &CommandLine, arguments: &[OsString], directory: &Path) -> Result<Vec<Word>> {
    let text = |prefix: &str, rest: &OsStr| Word::Text([prefix.as_ref(), rest].join("".as_ref()));
    let mut words: Vec<_> = line.library_folders.iter().map(|it| text("-L", it.as_ref())).collect();
    let undefined = line.flags.iter().flat_map(|flag| {
        flag.arguments()
            .filter(|_| matches!(flag.text(), "-r" | "-T" | "-e") || flag.text().starts_with("-u"))
    });
    words.extend(undefined.map(Word::Text));

    let arguments = command_line::expand_response_files(arguments, directory)?;
    let (mut start, mut inputs) = (0, line.inputs.iter());
    for end in 1..=arguments.len() {
        // An option fails to parse until its value is there too.
        let Ok(piece) = CommandLine::parse(&arguments[start..end], directory) else { continue };
        start = end;
        words.extend(inputs.by_ref().take(piece.inputs.len()).map(|input| match input {
            command_line::Input::Source(source) => Word::Source(source.clone()),
            command_line::Input::File(path) => Word::Text(path.into()),
            command_line::Input::Library(name) => text("-l", name),
        }));
        words.extend(piece.linker_arguments.into_iter().map(Word::Text));
    }
    Ok(words)
}

enum Item {
    File(PathBuf),
    Library(OsString),
    Source(Source),
    WholeArchive(bool),
}

#[derive(Default)]
pub struct LinkLine {
    pub output: Option<PathBuf>,
    /// It makes an object, with `-r`.
    pub is_partial: bool,
    items: Vec<Item>,
    folders: Vec<PathBuf>,
    needed: Vec<String>,
    scripts: Vec<PathBuf>,
    wrapped: Vec<String>,
}

/// The value of an option that is joined to its name, follows `=`, or is the next word.
fn value(word: &OsStr, names: &[&str], rest: &mut impl Iterator<Item = Word>) -> Option<OsString> {
    let tail = names.iter().find_map(|name| {
        let tail = word.as_bytes().strip_prefix(name.as_bytes())?;
        if name.len() == 2 || tail.is_empty() { Some(tail) } else { tail.strip_prefix(b"=") }
    })?;
    match tail {
        [] => match rest.next()? {
            Word::Text(text) => Some(text),
            Word::Source(source) => Some(source.path.into()),
        },
        _ => Some(OsStr::from_bytes(tail).into()),
    }
}

impl LinkLine {
    pub fn parse(words: Vec<Word>) -> Self {
        let mut line = Self::default();
        let mut rest = words.into_iter();
        while let Some(word) = rest.next() {
            match word {
                Word::Source(source) => line.items.push(Item::Source(source)),
                Word::Text(word) => line.take(word, &mut rest),
            }
        }
        line
    }

    pub fn output(&self) -> &Path {
        self.output.as_deref().unwrap_or("a.out".as_ref())
    }

    fn take(&mut self, word: OsString, rest: &mut impl Iterator<Item = Word>) {
        let mut value = |names: &[&str]| value(&word, names, rest);
        let text = |name: OsString| name.to_string_lossy().into_owned();
        if let Some(name) = value(&["--library", "-l"]) {
            self.items.push(Item::Library(name));
        } else if let Some(folder) = value(&["--library-path", "-L"]) {
            self.folders.push(folder.into());
        } else if let Some(output) = value(&["--output", "-o"]) {
            self.output = Some(output.into());
        } else if let Some(name) = value(&["--undefined", "--require-defined", "-u"]) {
            self.needed.push(text(name));
        } else if let Some(script) = value(&["--script", "-T"]) {
            self.scripts.push(script.into());
        } else if word == "-e" || word.as_bytes().starts_with(b"--entry") {
            self.needed.extend(value(&["--entry", "-e"]).map(text));
        } else if let Some(name) = value(&["--wrap", "-wrap"]) {
            self.wrapped.push(text(name));
        } else if value(&["--just-symbols", "-R", "-plugin", "--plugin"]).is_none() {
            match word.to_string_lossy().replacen("--", "-", 1).as_str() {
                "-whole-archive" => self.items.push(Item::WholeArchive(true)),
                "-no-whole-archive" => self.items.push(Item::WholeArchive(false)),
                "-r" | "-i" | "-Ur" | "-relocatable" => self.is_partial = true,
                option if option.starts_with('-') => {}
                _ => self.items.push(Item::File(word.into())),
            }
        }
    }

    /// Only the toolchain's own libraries lie outside the folders of `-L`.
    fn find_library(&self, name: &OsStr) -> Option<PathBuf> {
        let file = match name.as_bytes().strip_prefix(b":") {
            Some(file) => OsStr::from_bytes(file).to_owned(),
            None => ["lib".as_ref(), name, ".a".as_ref()].join("".as_ref()),
        };
        self.folders.iter().map(|folder| folder.join(&file)).find(|path| path.is_file())
    }

    /// `compile` gives the part that a source on the command line became.
    pub fn gather(
        &self,
        cache: &Cache,
        compile: &dyn Fn(&Source) -> Result<Part>,
    ) -> Result<Contents> {
        let mut inputs = Vec::new();
        let mut is_whole = false;
        for item in &self.items {
            let input = match item {
                Item::WholeArchive(on) => {
                    is_whole = *on;
                    None
                }
                Item::Source(source) => Some(Input::Part(compile(source)?)),
                Item::File(path) => read(path, cache)?,
                Item::Library(name) => {
                    self.find_library(name).map_or(Ok(None), |path| read(&path, cache))?
                }
            };
            match input {
                Some(input) if is_whole => {
                    inputs.extend(input.into_parts().into_iter().map(Input::Part))
                }
                _ => inputs.extend(input),
            }
        }
        for part in inputs.iter_mut().flat_map(Input::parts_mut) {
            if part.is_bitcode()
                && let Some(known) = recall(part, cache)
            {
                part.symbols = Symbols::of_programs(known.units().iter().map(|unit| &unit.program));
            }
            self.wrap_symbols(&mut part.symbols);
        }

        let mut all = Contents::default();
        let mut unknown = Vec::new();
        for part in inputs::select(
            inputs,
            &[&*self.needed, &script::needed(&self.scripts, &self.folders)].concat(),
        ) {
            all.append(contents_of(part, cache, &mut unknown));
        }
        all.units.iter_mut().for_each(|unit| self.wrap_unit(unit));
        all.warnings.extend(unknown_objects(unknown));
        Ok(all)
    }

    /// Where `--wrap` sends a reference that its file does not define.
    fn redirect(&self, name: &str) -> Option<String> {
        let is_wrapped = |name: &str| self.wrapped.iter().any(|wrapped| wrapped == name);
        match name.strip_prefix("__real_") {
            Some(real) if is_wrapped(real) => Some(real.into()),
            _ => is_wrapped(name).then(|| format!("__wrap_{name}")),
        }
    }

    fn wrap_symbols(&self, symbols: &mut Symbols) {
        for (name, entry) in std::mem::take(&mut symbols.0) {
            let other = self.redirect(&name).filter(|_| !entry.binding.is_definition());
            symbols.add(&other.unwrap_or(name), entry);
        }
    }

    fn wrap_unit(&self, unit: &mut LinkUnit) {
        for function in unit.program.functions.values_mut() {
            if function.definition == Definition::Extern
                && let Some(other) = self.redirect(&function.symbol.link_name)
            {
                function.symbol.link_name = other;
            }
        }
    }
}

/// Nothing for a linker script, the value of an option, or a library of the toolchain.
fn read(path: &Path, cache: &Cache) -> Result<Option<Input>> {
    if !Input::is_one(path) {
        return Ok(None);
    }
    let mut input = Input::read(path)?;
    let name = path.file_stem().and_then(OsStr::to_str).and_then(|it| it.strip_prefix("lib"));
    let is_standard = name.is_some_and(|name| STANDARD_LIBRARIES.contains(&name))
        && input.parts_mut().iter().all(|part| recall(part, cache).is_none());
    Ok((!is_standard).then_some(input))
}

fn recall(part: &Part, cache: &Cache) -> Option<Knowledge> {
    let Code::Bytes(bytes) = &part.code else { return None };
    objects::find(cache, bytes, &part.path, part.member.as_deref().map(Path::new))
}

/// Adds the part's name to `unknown` if it could have had IR.
fn contents_of(part: Part, cache: &Cache, unknown: &mut Vec<String>) -> Contents {
    let origin = part.origin.clone();
    let (units, warning) = match recall(&part, cache) {
        Some(Knowledge::Joined(contents)) => return contents,
        Some(Knowledge::Compiled(contents)) => (contents.units, None),
        Some(Knowledge::Assembled) => (Vec::new(), None),
        Some(Knowledge::Failed(reason)) => (Vec::new(), Some(reason)),
        None => match part.stored_units() {
            Ok(units) => {
                unknown.extend((units.is_empty() && part.is_compiled()).then(|| origin.clone()));
                (units, None)
            }
            Err(error) => (Vec::new(), Some(format!("{error:#}"))),
        },
    };
    let mut contents = part.contents(units);
    contents.warnings.extend(warning.map(|reason| without_ir(&origin, &reason)));
    contents
}

pub fn without_ir(origin: &str, reason: &str) -> String {
    format!("{origin} counts as code without IR: {reason}")
}

fn unknown_objects(mut names: Vec<String>) -> Option<String> {
    let verb = match names.len() {
        0 => return None,
        1 => "was",
        _ => "were",
    };
    if names.len() > MOST_NAMES + 1 {
        let others = names.split_off(MOST_NAMES).len();
        names.push(format!("and {others} more"));
    }
    Some(format!(
        "{} {verb} built without Lockless; to analyse that code, {REBUILD}",
        names.join(", ")
    ))
}
