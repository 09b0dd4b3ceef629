//! The sharing map as a table for a terminal.

use unicode_width::UnicodeWidthStr;

use super::results::Report;
use super::row::{Verdict, origin, reasons};
use super::snippet::printable;
use crate::check::{Check, Shared, Use};

const HEADINGS: [&str; 5] = ["SHARED", "DECLARED", "WRITTEN BY", "READ BY", "VERDICT"];

/// A longer list goes on in the next line.
const WIDEST: usize = 36;

pub fn render(report: &Report) -> String {
    if report.map.is_empty() {
        return "Nothing is shared with a handler.\n".into();
    }
    let rows = report.map.iter().enumerate().map(|(index, shared)| row(report, index, shared));
    let rows: Vec<[String; 5]> =
        [HEADINGS.map(String::from)].into_iter().chain(rows.flat_map(wrap)).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].width()).max();
    let widths: Vec<usize> = (0..HEADINGS.len()).map(|column| width(column).unwrap_or(0)).collect();
    let line = |row: &[String; 5]| {
        let padded = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| cell.clone() + &" ".repeat(width.saturating_sub(cell.width())));
        padded.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// Breaks the lists in a row after their commas.
fn wrap(row: [String; 5]) -> Vec<[String; 5]> {
    let mut lines: Vec<[String; 5]> = vec![Default::default()];
    for (column, cell) in row.iter().enumerate() {
        let mut line = 0;
        for item in cell.split_inclusive(", ") {
            let taken = lines[line][column].width();
            line += usize::from(taken > 0 && taken + item.trim_end().width() > WIDEST);
            lines.resize(lines.len().max(line + 1), Default::default());
            lines[line][column] += item;
        }
    }
    lines
}

fn row(report: &Report, index: usize, shared: &Shared) -> [String; 5] {
    let place = shared.declaration.map(|span| {
        let span = report.program.spans[span];
        format!("{}:{}", report.program.files[span.file].path, span.caret.line)
    });
    let place = place.unwrap_or_else(|| origin(shared).into());
    let users = |is_wanted: fn(&&Use) -> bool| {
        let names: Vec<_> = shared.uses.iter().filter(is_wanted).map(|it| &*it.context).collect();
        if names.is_empty() { "-".into() } else { names.join(", ") }
    };
    [
        shared.name.clone(),
        place,
        users(|it| it.writes),
        users(|it| it.reads),
        verdict(report, index),
    ]
    .map(|cell| printable(&cell))
}

/// The findings in a row of the map, or else why it is safe.
fn verdict(report: &Report, row: usize) -> String {
    let names = |checks: &[Check]| checks.iter().map(|it| it.name()).collect::<Vec<_>>().join(", ");
    let [open, accepted] = report.checks_in(row);
    match Verdict::of(report, row) {
        Verdict::Finding => format!("finding: {}", names(&open)),
        Verdict::Accepted => format!("accepted: {}", names(&accepted)),
        Verdict::Unchecked => "not checked".into(),
        Verdict::Safe => format!("safe: {}", reasons(&report.map[row])),
    }
}
