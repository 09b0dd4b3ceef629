//! The report as one web page that needs no network. Its script only adds filters and a theme switch.

mod card;
mod code;
mod grid;
mod markup;
mod overview;
mod picture;

use std::collections::BTreeMap;

use card::Card;
use markup::{escape, policy_source, prose};

use super::accept::Stale;
use super::results::Report;
use super::sources::Sources;
use super::wording::count;
use crate::check::Check;

const STYLE: &str = concat!(include_str!("page.css"), include_str!("finding.css"));
const SCRIPT: &str = include_str!("page.js");

/// The findings after these start folded, so that a long list can be scanned.
const UNFOLDED: usize = 5;

/// The parts of the page, to which each program adds.
#[derive(Debug, Default)]
pub struct Document {
    programs: Vec<overview::Entry>,
    denies: bool,
    maps: String,
    findings: List,
    accepted: List,
    remarks: List,
    stale: List,
    /// What the filters offer, each with the number of its open findings.
    checks: BTreeMap<Check, usize>,
    files: BTreeMap<String, usize>,
}

#[derive(Debug, Default)]
struct List {
    html: String,
    length: usize,
}

impl List {
    fn push(&mut self, html: &str) {
        self.html += html;
        self.length += 1;
    }
}

impl Document {
    pub fn add(&mut self, report: &Report) {
        let (program, mut cards) = (report.program, Vec::new());
        let mut sources = Sources::new(program);
        let open = report.findings.iter().map(|finding| (finding, None));
        let accepted = report.accepted.iter().map(|(finding, why)| (finding, Some(why)));
        for (finding, acceptance) in open.chain(accepted) {
            let (list, prefix) = match acceptance {
                _ if finding.check == Check::Incomplete => (&mut self.remarks, "R"),
                Some(_) => (&mut self.accepted, "A"),
                None => (&mut self.findings, ""),
            };
            let (is_open, label) = (prefix.is_empty(), format!("{prefix}{}", list.length + 1));
            let is_unfolded = is_open && list.length < UNFOLDED;
            let card = Card { finding, acceptance, label, is_unfolded };
            list.push(&card.render(report, &mut sources));
            cards.push(card);
            let file = &program.files[program.spans[finding.span].file].path;
            *self.files.entry(file.clone()).or_default() += usize::from(is_open);
            *self.checks.entry(finding.check).or_default() += usize::from(is_open);
        }
        for Stale { file, line, message } in &report.stale {
            let line = line.map(|line| format!(":{line}")).unwrap_or_default();
            let (file, message) = (escape(file), prose(message));
            self.stale
                .push(&format!("<li><span class=\"place\">{file}{line}</span> {message}</li>"));
        }
        let name = escape(report.name.unwrap_or_default());
        self.maps += &format!("<h3 class=\"program\">{name}</h3>{}", grid::render(report, &cards));
        self.denies |= report.deny && report.summary.findings > 0;
        self.programs.push((report.name.map(String::from), report.summary.clone()));
    }

    pub fn render(&self) -> String {
        let checks = self.checks.iter().map(|(check, &open)| option(check.name(), open));
        let files = self.files.iter().map(|(file, &open)| option(file, open));
        format!(
            include_str!("page.html"),
            style = STYLE,
            script = SCRIPT,
            style_source = policy_source(STYLE),
            script_source = policy_source(SCRIPT),
            version = env!("CARGO_PKG_VERSION"),
            class = if self.programs.len() > 1 { "several" } else { "single" },
            title = overview::title(&self.programs),
            overview = overview::render(&self.programs, self.denies),
            maps = self.maps,
            checks = checks.collect::<String>(),
            files = files.collect::<String>(),
            findings = match self.findings.length {
                0 => "<p class=\"panel empty\">No findings.</p>",
                _ => &self.findings.html,
            },
            folds = self.folds(),
        )
    }

    /// What needs no action, or none on the code.
    fn folds(&self) -> String {
        let Self { accepted, remarks, stale, .. } = self;
        let incomplete: usize = self.programs.iter().map(|(_, summary)| summary.incomplete).sum();
        let unlisted = match incomplete.saturating_sub(remarks.length) {
            0 => String::new(),
            number => format!(
                "<p class=\"panel empty\">Enable the check <code>incomplete</code> to list {}.</p>",
                count(number, "remark")
            ),
        };
        let entries = format!("<ul class=\"panel list\">{}</ul>", stale.html);
        let folds = [
            ("accepted", "Accepted findings", accepted.length, &accepted.html),
            ("remarks", "Remarks", incomplete, &(remarks.html.clone() + &unlisted)),
            ("stale", "Stale comments and baseline entries", stale.length, &entries),
        ];
        let fold = |(id, heading, length, html)| {
            format!(
                "<details class=\"fold\"><summary>{heading} <span class=\"number\">{length}</span>\
                 </summary><div id=\"{id}\">{html}</div></details>\n"
            )
        };
        folds.into_iter().filter(|&(_, _, length, _)| length > 0).map(fold).collect()
    }
}

fn option(value: &str, open: usize) -> String {
    let number = if open > 0 { format!(" ({open})") } else { String::new() };
    format!("<option value=\"{0}\">{0}{number}</option>", escape(value))
}
