//! The sharing map as a grid of variables against contexts.

use std::collections::{BTreeMap, BTreeSet};

use super::card::Card;
use super::markup::{escape, place};
use crate::check::{Check, Use};
use crate::report::results::Report;
use crate::report::row::{Verdict, origin, reasons};

/// With more contexts than this, their names stand upright.
const MOST_LEVEL_HEADINGS: usize = 4;

pub fn render(report: &Report, cards: &[Card]) -> String {
    if report.map.is_empty() {
        return "<p class=\"panel empty\">Nothing is shared with a handler.</p>\n".into();
    }
    let contexts = report.map.iter().flat_map(|shared| &shared.uses).map(|it| &*it.context);
    let contexts: BTreeSet<_> = contexts.map(|name| (name != "main", name)).collect();
    let contexts: Vec<_> = contexts.into_iter().map(|(_, name)| name).collect();
    let heading = |name: &&str| {
        format!("<th scope=\"col\" class=\"context\"><span>{}</span></th>", escape(name))
    };
    let mut rows: Vec<_> =
        (0..report.map.len()).map(|index| row(report, index, &contexts, cards)).collect();
    rows.sort_by_key(|(verdict, _)| *verdict);
    format!(
        "<div class=\"panel scroll\" tabindex=\"0\"><table class=\"grid{}\"><thead><tr>\
         <th scope=\"col\">Shared</th>{}<th scope=\"col\">Verdict</th></tr></thead>\n\
         <tbody>{}</tbody></table></div>\n",
        if contexts.len() > MOST_LEVEL_HEADINGS { " crowded" } else { "" },
        contexts.iter().map(heading).collect::<String>(),
        rows.into_iter().map(|(_, html)| html).collect::<String>(),
    )
}

fn row(report: &Report, index: usize, contexts: &[&str], cards: &[Card]) -> (Verdict, String) {
    let (program, shared) = (report.program, &report.map[index]);
    let declared = shared.declaration.map(|span| place(program, program.spans[span]));
    let declared =
        declared.unwrap_or_else(|| format!("<span class=\"place\">{}</span>", origin(shared)));
    let cells = contexts.iter().map(|&name| cell(shared.uses.iter().find(|it| it.context == name)));
    let (verdict, words) = verdict(report, index, cards);
    let (name, cells) = (escape(&shared.name), cells.collect::<String>());
    let html = format!(
        "<tr><th scope=\"row\"><code>{name}</code> {declared}</th>{cells}\
         <td class=\"verdict\"><div>{words}</div></td></tr>\n"
    );
    (verdict, html)
}

fn cell(used: Option<&Use>) -> String {
    let Some(Use { context, reads, writes }) = used else { return "<td></td>".into() };
    let (letters, class, verb) = match (reads, writes) {
        (true, true) => ("RW", "writes", "reads and writes"),
        (false, true) => ("W", "writes", "writes"),
        (_, false) => ("R", "reads", "reads"),
    };
    format!(
        "<td><span class=\"use {class}\" title=\"{} {verb} it\">{letters}</span></td>",
        escape(context)
    )
}

/// A badge for each check with links to its findings, or else why the row is safe.
fn verdict(report: &Report, row: usize, cards: &[Card]) -> (Verdict, String) {
    let mut groups: BTreeMap<(Verdict, Check), String> = BTreeMap::new();
    for card in cards.iter().filter(|card| card.finding.rows.contains(&row)) {
        let verdict = card.acceptance.map_or(Verdict::Finding, |_| Verdict::Accepted);
        *groups.entry((verdict, card.finding.check)).or_default() += &format!(" {}", card.link());
    }
    let group = |(&(verdict, check), links): (&(Verdict, Check), &String)| {
        let (class, before) = match verdict {
            Verdict::Accepted => ("accepted", "accepted: "),
            _ => (if report.deny { "error" } else { "warning" }, ""),
        };
        let name = check.name();
        format!(
            "<span class=\"{class}\"><span class=\"badge\">{before}{name}</span>{links}</span> "
        )
    };
    let verdict = Verdict::of(report, row);
    let words = match verdict {
        Verdict::Finding | Verdict::Accepted => groups.iter().map(group).collect(),
        Verdict::Unchecked => "<span class=\"badge remark\">not checked</span>".into(),
        Verdict::Safe => {
            let reasons = reasons(&report.map[row]);
            format!("<span><span class=\"badge safe\">safe</span> {reasons}</span>")
        }
    };
    (verdict, words)
}
