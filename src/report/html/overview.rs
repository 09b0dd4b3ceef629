//! The top of the page: what was analysed, and the figures summed over the programs.

use super::markup::escape;
use crate::report::summary::Summary;
use crate::report::wording::count;

/// A program's name, if it has one, and its figures.
pub type Entry = (Option<String>, Summary);

pub fn title(programs: &[Entry]) -> String {
    match programs {
        [(Some(name), _)] => escape(name),
        [(None, summary)] => count(summary.files, "file"),
        _ => count(programs.len(), "program"),
    }
}

pub fn render(programs: &[Entry], denies: bool) -> String {
    let sum = |of: fn(&Summary) -> usize| programs.iter().map(|(_, it)| of(it)).sum::<usize>();
    let (findings, remarks) = (sum(|it| it.findings), sum(|it| it.incomplete));
    let (proved, accesses) =
        (sum(|it| it.coverage.array_accesses_proved), sum(|it| it.coverage.array_accesses));
    let mood = match findings {
        0 => "safe",
        _ if denies => "error",
        _ => "warning",
    };
    let tile = |class: &str, figure: String, name: &str| {
        format!("<div class=\"tile {class}\"><dt>{name}</dt><dd>{figure}</dd></div>")
    };
    let tiles = [
        tile(mood, findings.to_string(), "Findings"),
        tile("", sum(|it| it.accepted).to_string(), "Accepted"),
        tile("", sum(|it| it.coverage.shared_variables).to_string(), "Shared variables"),
        tile("", sum(|it| it.coverage.handlers).to_string(), "Handlers"),
        tile("", sum(|it| it.files).to_string(), "Files"),
        tile("", format!("{proved} <small>of {accesses}</small>"), "Array accesses proved"),
    ];
    let mut html = format!(
        "<h1>{}</h1>{}<dl class=\"panel tiles\">{}</dl>",
        title(programs),
        coverage(programs, remarks),
        tiles.concat()
    );
    if programs.len() > 1 {
        let item = |(name, summary): &Entry| {
            let (name, figures) = (name.as_deref().unwrap_or_default(), summary.to_string());
            format!("<li><code>{}</code> {}</li>", escape(name), escape(&figures))
        };
        let items: String = programs.iter().map(item).collect();
        html += &format!("<ul class=\"panel list\">{items}</ul>");
    }
    html
}

/// Says what the analysis has left out, so that no figure is taken for more than it is.
fn coverage(programs: &[Entry], remarks: usize) -> String {
    let mut names: Vec<_> = programs.iter().flat_map(|(_, it)| &it.coverage.without_ir).collect();
    names.sort();
    names.dedup();
    let mut gaps = Vec::new();
    if remarks > 0 {
        gaps.push(format!("<a href=\"#remarks\">{}</a>", count(remarks, "remark")));
    }
    if !names.is_empty() {
        let names = names.iter().map(|name| format!("<code>{}</code>", escape(name)));
        gaps.push(format!("no IR for {}", names.collect::<Vec<_>>().join(", ")));
    }
    match gaps.is_empty() {
        true => "<p class=\"coverage safe\">Nothing incomplete</p>".into(),
        false => format!("<p class=\"coverage remark\">Incomplete: {}</p>", gaps.join(", ")),
    }
}
