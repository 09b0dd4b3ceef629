//! One finding on the page.

use super::code::{self, Mark};
use super::markup::{escape, place, prose};
use super::picture;
use crate::check::{Finding, Note};
use crate::ir::Program;
use crate::report::accept::Acceptance;
use crate::report::interleaving::{self, Step};
use crate::report::manual;
use crate::report::results::Report;
use crate::report::severity::Severity;
use crate::report::sources::Sources;

pub struct Card<'a> {
    pub finding: &'a Finding,
    pub acceptance: Option<&'a Acceptance>,
    /// What it is called on the page, such as `7` or `A2`. It also makes its anchor.
    pub label: String,
    pub is_unfolded: bool,
}

impl Card<'_> {
    pub fn link(&self) -> String {
        let title = escape(&self.finding.message);
        format!("<a class=\"number\" href=\"#finding-{0}\" title=\"{title}\">{0}</a>", self.label)
    }

    /// The anchor lies inside the fold, so that a browser unfolds it for a link.
    pub fn render(&self, report: &Report, sources: &mut Sources) -> String {
        let Self { finding, label, .. } = self;
        let (program, check) = (report.program, finding.check.name());
        let (span, steps) = (program.spans[finding.span], interleaving::steps(finding));
        let picture = picture::draw(program, &steps);
        format!(
            "<details class=\"finding {kind}\" data-check=\"{check}\" data-file=\"{file}\"{open}>\
             <summary><span class=\"number\">{label}</span><span class=\"message\">{message}</span>\
             <span class=\"tags\"><span class=\"program\">{name}</span>{place}\
             <span class=\"badge\">{check}</span></span></summary>\
             <div class=\"body\" id=\"finding-{label}\">{acceptance}<div class=\"sides\">{sides}</div>\
             <div class=\"story\">{picture}{notes}</div>{fix}\
             <p class=\"help\"><span>{help}.</span><code>lockless explain {check}</code></p>\
             </div></details>\n",
            kind =
                self.acceptance.map_or(Severity::of(finding, report.deny).name(), |_| "accepted"),
            file = escape(&program.files[span.file].path),
            open = if self.is_unfolded { " open" } else { "" },
            message = prose(&finding.message),
            name = escape(report.name.unwrap_or_default()),
            place = place(program, span),
            acceptance = self.acceptance.map(acceptance).unwrap_or_default(),
            sides = sides(finding, &steps, sources),
            picture = picture.unwrap_or_default(),
            notes = notes(finding, program),
            fix = fix(finding, sources),
            help = prose(&manual::summary(finding.check)),
        )
    }
}

fn acceptance(acceptance: &Acceptance) -> String {
    let why = match acceptance {
        Acceptance::Comment(reason) if reason.is_empty() => "by a comment.".into(),
        Acceptance::Comment(reason) => format!("by a comment: <q>{}</q>", escape(reason)),
        Acceptance::Excluded => "because <code>exclude</code> names its file.".into(),
        Acceptance::SystemHeader => "because it lies wholly inside system headers.".into(),
        Acceptance::Baseline => "by the baseline.".into(),
    };
    format!("<p class=\"acceptance\">Accepted {why}</p>")
}

/// The code that is interrupted, and the handler's if it takes part.
fn sides(finding: &Finding, steps: &[Step], sources: &mut Sources) -> String {
    let program = sources.program;
    let is_race = interleaving::contexts(steps).is_some();
    let side = |is_intruder: bool| {
        let taken = steps.iter().zip(1..).filter(|(step, _)| step.is_intruder == is_intruder);
        let mark = |(step, order): (&Step, _)| (program.spans[step.span], is_race.then_some(order));
        let mut marks: Vec<Mark> = taken.clone().map(mark).collect();
        if !is_intruder {
            marks.push((program.spans[finding.span], None));
        } else if marks.is_empty() {
            return String::new();
        }
        let context = taken.map(|(step, _)| escape(step.context)).next();
        let (class, role) = match is_intruder {
            true => ("intruder", " interrupts"),
            false => ("own", if is_race { " is interrupted" } else { "" }),
        };
        let heading = context.map(|context| format!("<h4><b>{context}</b>{role}</h4>"));
        let (heading, code) = (heading.unwrap_or_default(), code::excerpts(sources, &marks));
        format!("<div class=\"side {class}\">{heading}{code}</div>")
    };
    [false, true].map(side).concat()
}

fn is_of_fix(note: &Note) -> bool {
    note.message.starts_with(Note::ADVICE) || !note.edits.is_empty()
}

fn notes(finding: &Finding, program: &Program) -> String {
    let notes = finding.notes.iter().filter(|note| !is_of_fix(note));
    let items: String = notes.map(|note| format!("<li>{}</li>", line(note, program))).collect();
    if items.is_empty() { items } else { format!("<ul class=\"notes\">{items}</ul>") }
}

fn fix(finding: &Finding, sources: &mut Sources) -> String {
    let parts = finding.notes.iter().filter(|note| is_of_fix(note)).map(|note| {
        format!("<p>{}</p>{}", line(note, sources.program), code::difference(sources, note))
    });
    let parts: String = parts.collect();
    if parts.is_empty() { parts } else { format!("<div class=\"fix\">{parts}</div>") }
}

fn line(note: &Note, program: &Program) -> String {
    format!("<span>{}</span> {}", prose(&note.message), place(program, note.place(program)))
}
