//! `lockless check` and `lockless map`: one program, from whatever mix of files it is given as.

use std::env;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow, ensure};

use super::arguments::Check;
use super::command_line::{CommandLine, Language, is_c_or_cxx, program_name};
use super::inputs::Part;
use super::parse::{self, Compilation};
use super::session::Session;
use super::status::FINDINGS;
use super::{database, inputs, recompile};

pub fn run(arguments: Check) -> Result<ExitCode> {
    let findings = analyse(&arguments, Ok)?;
    Ok(if findings == 0 { ExitCode::SUCCESS } else { FINDINGS.into() })
}

/// The map is no verdict, so findings do not change its exit status.
pub fn map(arguments: &Check) -> Result<ExitCode> {
    analyse(arguments, Session::for_map).map(|_| ExitCode::SUCCESS)
}

/// Returns the number of findings.
fn analyse(arguments: &Check, adjust: fn(Session) -> Result<Session>) -> Result<usize> {
    for input in &arguments.inputs {
        let name = input.display();
        let metadata = input.metadata().map_err(|error| {
            anyhow!("cannot read {name}: {error}; check its path, or build it first")
        })?;
        ensure!(
            !metadata.is_dir(),
            "{name} is a folder. Name the program's files, or a compilation database with '-p {name}'"
        );
    }
    let places: Vec<_> = arguments.inputs.iter().chain(&arguments.database).cloned().collect();
    let session = adjust(Session::new(arguments.options.clone(), &places)?)?;

    let is_source = |input: &PathBuf| {
        let is_assembly = input.extension().is_some_and(|it| it.eq_ignore_ascii_case("s"));
        is_c_or_cxx(input) || is_assembly && arguments.database.is_some()
    };
    let (sources, binaries): (Vec<_>, Vec<_>) =
        arguments.inputs.iter().cloned().partition(is_source);
    let (mut compilations, mut assembled) = (Vec::new(), Vec::new());
    for compilation in self::compilations(arguments, sources)? {
        match assemble(&compilation)? {
            Some(part) => assembled.push(part),
            None => compilations.push(compilation),
        }
    }
    let (parsed, tally) = parse::parse_all(&compilations, io::stderr().is_terminal())?;
    session.report_parsing(tally);
    let linked = inputs::load_parts(
        &binaries,
        parsed.into_iter().map(Part::from).chain(assembled).collect(),
    )?;

    let name = if let [only] = &places[..] { only.is_file().then_some(only) } else { None };
    let findings =
        session.report(&linked, name.map(|name| name.to_string_lossy()).as_deref(), true)?;
    session.finish()?;
    Ok(findings)
}

/// `None` if the source is not assembly.
fn assemble(compilation: &Compilation) -> Result<Option<Part>> {
    let Compilation { directory, compiler, source, arguments } = compilation;
    let line = CommandLine::parse(&[arguments, &[source.into()][..]].concat(), directory)?;
    let assembly = line.sources().last().filter(|it| it.language == Language::Assembly);
    let Some((source, compiler)) = assembly.zip(compiler.as_ref()) else { return Ok(None) };
    let found = [&**compiler, program_name(compiler).as_ref()].map(|it| parse::find(it, directory));
    let found = found.into_iter().flatten().next().with_context(|| {
        let (name, compiler) = (source.path.display(), compiler.display());
        format!(
            "cannot assemble {name}: {compiler} is not installed; install it, or name the C files"
        )
    })?;
    recompile::part(&found, &line, source, directory, None).map(Some)
}

fn compilations(arguments: &Check, sources: Vec<PathBuf>) -> Result<Vec<Compilation>> {
    let flags = &arguments.flags;
    if let Some(path) = &arguments.database {
        let mut entries = select(database::read(path)?, &sources)?;
        entries.iter_mut().for_each(|entry| entry.arguments.extend_from_slice(flags));
        return Ok(entries);
    }
    ensure!(
        flags.is_empty() || !sources.is_empty(),
        "the flags after '--' are for sources, and none was named. Options of Lockless go before it"
    );
    let directory = env::current_dir().context("cannot find the current folder")?;
    let compilation = |source| Compilation {
        directory: directory.clone(),
        compiler: None,
        source,
        arguments: flags.clone(),
    };
    Ok(sources.into_iter().map(compilation).collect())
}

/// The entries for `sources`, or all of them if none is named.
fn select(entries: Vec<Compilation>, sources: &[PathBuf]) -> Result<Vec<Compilation>> {
    if sources.is_empty() {
        return Ok(entries);
    }
    let real = |entry: &Compilation| entry.directory.join(&entry.source).canonicalize().ok();
    let mut entries: Vec<_> = entries.into_iter().map(|entry| (real(&entry), entry)).collect();
    let take = |source: &PathBuf| {
        let wanted = Some(source.canonicalize()?);
        let index = entries.iter().position(|(path, _)| *path == wanted).with_context(|| {
            let name = source.display();
            format!("the compilation database has no entry for {name}. Make it from a clean build")
        })?;
        Ok(entries.remove(index).1)
    };
    sources.iter().map(take).collect()
}
