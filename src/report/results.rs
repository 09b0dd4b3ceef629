//! Makes a program's outcome into the report that every format shows.

use anyhow::Result;

use super::accept::{Acceptance, Ledger, Stale};
use super::fixes;
use super::sources::Sources;
use super::subject::Subject;
use super::summary::Summary;
use crate::check::{Check, Finding, Shared};
use crate::driver::Outcome;
use crate::ir::Program;
use crate::options::Options;

/// What was found in one program, or in one file alone.
pub struct Report<'a> {
    pub program: &'a Program,
    pub name: Option<&'a str>,
    /// Those that are shown.
    pub findings: Vec<Finding>,
    /// For each of them, a digest that stays the same when lines or the project's folder move.
    pub fingerprints: Vec<String>,
    pub accepted: Vec<(Finding, Acceptance)>,
    /// Only the last report of a run has any.
    pub stale: Vec<Stale>,
    pub map: Vec<Shared>,
    pub summary: Summary,
    /// Findings are errors.
    pub deny: bool,
}

impl<'a> Report<'a> {
    /// `outcome` has every remark. Fails on a baseline that cannot be read.
    pub fn new(
        subject: Subject<'a>,
        outcome: Outcome,
        options: &Options,
        ledger: &mut Ledger,
    ) -> Result<Self> {
        let Subject { program, name, files, .. } = subject;
        let mut sources = Sources::new(program);
        let incomplete = outcome.findings.iter().filter(|it| it.check == Check::Incomplete).count();
        let shown = outcome.findings.into_iter().filter(|it| options.is_on(it.check)).collect();
        let sorted = ledger.sort(shown, &mut sources, options)?;
        let (mut findings, fingerprints): (Vec<_>, _) = sorted.open.into_iter().unzip();
        findings.iter_mut().for_each(|finding| fixes::offer(finding, subject, &mut sources));
        let is_counted = |finding: &&Finding| finding.check != Check::Incomplete;
        let summary = Summary {
            findings: findings.iter().filter(is_counted).count(),
            accepted: sorted.accepted.iter().map(|(it, _)| it).filter(is_counted).count(),
            incomplete,
            files,
            coverage: outcome.coverage,
        };
        let (accepted, map, deny) = (sorted.accepted, outcome.map, options.deny);
        Ok(Self {
            program,
            name,
            findings,
            fingerprints,
            accepted,
            stale: Vec::new(),
            map,
            summary,
            deny,
        })
    }

    /// The checks of the shown findings in a row of the map, and those of the accepted ones.
    pub fn checks_in(&self, row: usize) -> [Vec<Check>; 2] {
        let checks = |findings: &mut dyn Iterator<Item = &Finding>| {
            let mut checks: Vec<_> =
                findings.filter(|it| it.rows.contains(&row)).map(|it| it.check).collect();
            checks.sort_unstable();
            checks.dedup();
            checks
        };
        [checks(&mut self.findings.iter()), checks(&mut self.accepted.iter().map(|(it, _)| it))]
    }
}
