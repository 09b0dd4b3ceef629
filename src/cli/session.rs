//! One run of the command: it analyses each program that it is given, and reports.

use std::collections::{BTreeMap, BTreeSet};
use std::env;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, ensure};

use super::inputs::Linked;
use super::parse::Tally;
use super::status::{guarded, say};
use crate::bridge::on_large_stack;
use crate::driver::{self, Outcome};
use crate::ir::{self, Program};
use crate::options::{Format, Options, Overrides};
use crate::report::{Destination, Document, Ledger, Report, Subject, table, text};
use crate::target;

#[derive(Debug)]
pub struct Session {
    overrides: Overrides,
    /// Where to look for a configuration that no source has.
    folders: Vec<PathBuf>,
    /// As they are for those folders. A program's sources may have a configuration of their own.
    options: Options,
    /// The sharing map takes the place of the findings, as text.
    is_for_map: bool,
    results: Mutex<Results>,
}

#[derive(Debug)]
struct Results {
    /// Written at the end, so that each destination gets one document however many programs link.
    documents: BTreeMap<Destination, Document>,
    ledger: Ledger,
    denied: bool,
}

impl Session {
    /// Fails on a bad configuration, before any time is spent.
    pub fn new(overrides: Overrides, inputs: &[PathBuf]) -> Result<Self> {
        let mut folders: Vec<_> = inputs.iter().map(|input| folder_of(input)).collect();
        folders.push(".".into());
        let options = overrides.resolve(&folders)?;
        let mut ledger = Ledger::of_whole_programs();
        ledger.prepare(&options)?;
        let results = Mutex::new(Results { documents: BTreeMap::new(), ledger, denied: false });
        Ok(Self { overrides, folders, options, is_for_map: false, results })
    }

    /// One that prints the sharing map on standard output, and no findings.
    pub fn for_map(mut self) -> Result<Self> {
        self.overrides.push("map", None)?;
        Ok(Self { is_for_map: true, ..self })
    }

    /// Whether a document goes to standard output, so that nothing else may.
    pub fn owns_standard_output(&self) -> bool {
        self.options.format != Format::Text && self.options.output.is_none()
    }

    /// Whether `deny` is set, on the command line or for the current folder.
    pub fn denies(&self) -> bool {
        self.options.deny
    }

    /// Whether a program had findings that its options make errors.
    pub fn has_denied_findings(&self) -> bool {
        self.results().denied
    }

    /// Under `stats`, says how many sources the run parsed and how many it took from the cache.
    pub fn report_parsing(&self, Tally { parsed, reused }: Tally) {
        if self.options.stats && parsed + reused > 0 {
            say(&format!("lockless: sources: {parsed} parsed, {reused} from the cache\n"));
        }
    }

    /// Analyses a program, reports in the chosen format and ends with the coverage line. `name` is
    /// the path of its executable. Returns the number of findings, remarks aside.
    ///
    /// A program `is_last` if the run has then analysed all that it was meant to. Only then is a
    /// baseline written, or anything known to be stale.
    pub fn report(&self, linked: &Linked, name: Option<&str>, is_last: bool) -> Result<usize> {
        let program = &linked.program;
        let folders = source_folders(program).chain(name.map(|name| folder_of(name.as_ref())));
        let options = self.overrides.resolve(folders.chain(self.folders.iter().cloned()))?;
        if options.dump_ir {
            say(&ir::print(program));
        }
        let mut outcome = analyse(program, &options)?;
        let stats = outcome.stats.take().unwrap_or_default();
        let mut results = self.results();
        let subject = Subject { program, name, files: linked.files, sole_declarations: &[] };
        let mut report = Report::new(subject, outcome, &options, &mut results.ledger)?;
        if is_last {
            report.stale = results.ledger.close()?;
        }

        results.denied |= options.deny && report.summary.findings > 0;
        match Document::new(options.format) {
            Some(empty) => {
                let destination =
                    Destination::new(options.output.as_deref(), name, empty.extension());
                results.documents.entry(destination).or_insert(empty).add(&report);
            }
            None if self.is_for_map => {
                Destination::StandardOutput.write(&table::render(&report))?
            }
            None => say(&text::render(&report, wants_colour())),
        }
        if options.map && !self.is_for_map {
            say(&table::render(&report));
        }
        say(&(stats + &text::closing_lines(&report)));
        Ok(report.summary.findings)
    }

    /// Writes the documents.
    pub fn finish(self) -> Result<()> {
        let results = self.results();
        for (destination, document) in &results.documents {
            destination.write(&document.render())?;
        }
        if let Some(path) = &self.options.write_baseline {
            let path = path.display();
            ensure!(
                results.ledger.is_closed(),
                "{path} was not written, since not every program was built and analysed"
            );
        }
        Ok(())
    }

    fn results(&self) -> MutexGuard<'_, Results> {
        self.results.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Having analysed nothing is an error, never a pass. The outcome has every remark.
pub(super) fn analyse(program: &Program, options: &Options) -> Result<Outcome> {
    ensure!(
        program.functions.values().any(|function| function.body().is_some()),
        "nothing was analysed: the input defines no function. Name the program's other files too"
    );
    target::select(program, &options.platform).map_err(anyhow::Error::msg)?;
    let options = options.with_remarks();
    let work = || guarded(|| Ok(driver::analyse(program, &options)));
    let joined = on_large_stack(work).context("the system refused a thread with a 512 MB stack")?;
    let outcome = joined.expect("the guard stops panics")?;
    match outcome.refusal {
        Some(reason) => Err(anyhow::anyhow!("{reason}. Check fewer files at a time")),
        None => Ok(outcome),
    }
}

/// That of `main` comes first, lest a library's configuration be taken for the program's.
fn source_folders(program: &Program) -> impl Iterator<Item = PathBuf> {
    let mains = program.functions.values().filter(|it| it.symbol.link_name == "main");
    let mains = mains.map(|main| &program.files[program.spans[main.symbol.span].file]);
    let files = mains.chain(program.files.values()).filter(|file| !file.system);
    let mut seen = BTreeSet::new();
    let folders = files.map(|file| folder_of(&file.location()));
    folders.filter(move |folder| seen.insert(folder.clone()))
}

fn folder_of(path: &Path) -> PathBuf {
    if path.is_dir() { path } else { path.parent().unwrap_or(path) }.into()
}

/// See <https://no-color.org>.
fn wants_colour() -> bool {
    io::stderr().is_terminal()
        && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}
