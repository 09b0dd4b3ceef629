//! `lockless build`: runs a build unchanged, and analyses each program that it links.
//!
//! `cpp/watcher.c` has [`record`] called after each command of a compiler. That keeps the IR of each
//! object in the cache, and leaves the contents of each program for this process to report on.

mod linker;
mod objects;
mod programs;
mod record;
mod script;
mod watch;

use std::ffi::OsString;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitCode};
use std::{env, io};

use anyhow::{Context, Result, anyhow, ensure};
use objects::REBUILD;
use programs::Link;
pub use record::record;
use watch::Watch;

use super::cache;
use super::session::Session;
use super::status::{FAILURE, FINDINGS, guarded, say, say_error};

/// Nothing that goes wrong here changes the build's status, unless the options say `deny`.
pub fn run(command: &[OsString], session: Session) -> Result<ExitCode> {
    let (program, arguments) = command.split_first().context("there is no command to run")?;
    let mut build = Command::new(program);
    build.args(arguments);
    if session.owns_standard_output() {
        build.stdout(io::stderr());
    }
    let watch = Watch::start(&mut build);
    let status = build.status().with_context(|| format!("cannot run {}", program.display()))?;

    if let Ok(watch) = &watch {
        session.report_parsing(watch.journal.tally());
    }
    let mut is_complete = true;
    let mut fail = |error: anyhow::Error| {
        say_error(&error);
        is_complete = false;
    };
    match watch.and_then(|watch| guarded(|| links(&watch, command, status.success()))) {
        Ok(links) => {
            let (mut left, mut is_whole) = (links.len(), status.success());
            for link in links {
                left -= 1;
                let result = guarded(|| report(link, &session, is_whole && left == 0));
                is_whole &= result.is_ok();
                result.unwrap_or_else(&mut fail);
            }
        }
        Err(error) => fail(error.context("nothing was analysed")),
    }
    let (denies, has_findings) = (session.denies(), session.has_denied_findings());
    session.finish().unwrap_or_else(&mut fail);

    Ok(ExitCode::from(match status.code() {
        Some(0) if denies && !is_complete => FAILURE,
        Some(0) if has_findings => FINDINGS,
        Some(code) => code as u8,
        None => 128 + status.signal().unwrap_or_default() as u8,
    }))
}

/// The programs that the build linked, and those that it found up to date.
fn links(watch: &Watch, command: &[OsString], succeeded: bool) -> Result<Vec<Link>> {
    let mut links = watch.journal.links()?;
    let has_compiled = watch.journal.has_compiled();
    if succeeded {
        programs::remember(&watch.cache, command, &mut links, has_compiled);
    }
    if has_compiled || !links.is_empty() {
        watch.cache.trim(cache::MOST_BYTES);
    }
    ensure!(succeeded || !links.is_empty(), "the build failed before it linked a program");
    ensure!(
        !has_compiled || !links.is_empty(),
        "the build compiled for a microcontroller, but linked no program; name a target that links one"
    );
    ensure!(
        !links.is_empty(),
        "the build compiled and linked nothing for a microcontroller. If it is up to date, \
         {REBUILD}. A compiler that runs in a container, with a cleared environment or linked \
         statically is not seen: use `lockless check -p` on a compilation database"
    );
    links.sort_by(|left, right| left.output.cmp(&right.output));
    Ok(links)
}

fn report(link: Link, session: &Session, is_last: bool) -> Result<()> {
    let here = env::current_dir().unwrap_or_default();
    let name = link.output.strip_prefix(here).unwrap_or(&link.output).display().to_string();
    let analyse = || {
        let contents = link.contents()?;
        if link.is_remembered {
            say(&format!("lockless: {name} is unchanged since it was last linked\n"));
        }
        for warning in &contents.warnings {
            say(&format!("lockless: warning: {name}: {warning}\n"));
        }
        if contents.units.is_empty() {
            return Err(anyhow!("there is no IR for any of its code"));
        }
        session.report(&contents.link()?, Some(&name), is_last)
    };
    analyse().map(drop).with_context(|| format!("{name} was not analysed"))
}
