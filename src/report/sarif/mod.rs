//! The report as SARIF 2.1.0, for code scanning services and editors.

mod places;

use std::collections::BTreeMap;

use places::{BASE, Places, Root};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::results::Report;
use super::severity::Severity;
use super::snippet::printable;
use super::{interleaving, manual};
use crate::check::{Check, Finding, Profile};
use crate::ir::{FileId, Position, Program};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// Services match results across runs by this key: give it a new version if the digest changes.
const FINGERPRINT: &str = "lockless/v1";

/// One run, with the findings of any number of programs.
#[derive(Debug, Default)]
pub struct Document {
    root: Root,
    /// Each with its fingerprint.
    results: BTreeMap<Identity, (Value, String)>,
}

/// What makes the findings of two programs the same.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Identity {
    artifact: String,
    caret: Position,
    check: Check,
    message: String,
}

impl Document {
    pub fn add(&mut self, report: &Report) {
        let mut places = Places::new(&self.root, report.program);
        for (finding, fingerprint) in report.findings.iter().zip(&report.fingerprints) {
            let span = report.program.spans[finding.span];
            let identity = Identity {
                artifact: places.artifact(span.file).to_string(),
                caret: span.caret,
                check: finding.check,
                message: finding.message.clone(),
            };
            let severity = Severity::of(finding, report.deny);
            if severity == Severity::Error || !self.results.contains_key(&identity) {
                let result = result(finding, severity, report.program, &mut places);
                self.results.insert(identity, (result, fingerprint.clone()));
            }
        }
    }

    /// One line, as the JSON report is.
    pub fn render(&self) -> String {
        // A fingerprint is unique only in its program, and a service would merge those that repeat.
        let mut seen: FxHashMap<&str, usize> = FxHashMap::default();
        let results = self.results.values().map(|(result, fingerprint)| {
            let mut result = result.clone();
            result["partialFingerprints"][FINGERPRINT] =
                match seen.entry(fingerprint).and_modify(|count| *count += 1).or_insert(1) {
                    1 => json!(fingerprint),
                    count => json!(format!("{fingerprint}:{count}")),
                };
            result
        });
        let version = env!("CARGO_PKG_VERSION");
        let run = json!({
            "tool": {"driver": {
                "name": "Lockless", "version": version, "semanticVersion": version,
                "rules": Check::ALL.map(rule),
            }},
            "originalUriBaseIds": {BASE: {"uri": self.root.uri()}},
            "columnKind": "utf16CodeUnits",
            "results": results.collect::<Vec<_>>(),
        });
        json!({"$schema": SCHEMA, "version": "2.1.0", "runs": [run]}).to_string() + "\n"
    }
}

fn rule(check: Check) -> Value {
    json!({
        "id": check.name(),
        "shortDescription": {"text": manual::summary(check)},
        "fullDescription": {"text": manual::description(check)},
        "help": {"text": manual::explanation(check), "markdown": manual::markdown(check)},
        "defaultConfiguration": {
            "enabled": check.is_on_in(Profile::Default),
            "level": if check == Check::Incomplete { "note" } else { "warning" },
        },
    })
}

fn result(finding: &Finding, severity: Severity, program: &Program, places: &mut Places) -> Value {
    let notes = finding.notes.iter().zip(1..).map(|(note, id)| {
        let mut location = places.location(note.place(program));
        (location["id"], location["message"]) = (json!(id), message(&note.message));
        location
    });
    let notes: Vec<_> = notes.collect();
    let mut result = json!({
        "ruleId": finding.check.name(),
        "ruleIndex": Check::ALL.iter().position(|&check| check == finding.check),
        "level": if severity == Severity::Remark { "note" } else { severity.name() },
        "message": message(&finding.message),
        "locations": [places.location(program.spans[finding.span])],
        "relatedLocations": notes,
    });
    if let Some(flow) = code_flow(finding, program, places) {
        result["codeFlows"] = json!([flow]);
    }
    if let Some(fix) = fix(finding, program, places) {
        result["fixes"] = json!([fix]);
    }
    result
}

/// A thread flow for the interrupted context, and one for the handler.
fn code_flow(finding: &Finding, program: &Program, places: &mut Places) -> Option<Value> {
    let steps = interleaving::steps(finding);
    let [own, handler] = interleaving::contexts(&steps)?;
    let threads = [(&own, false), (&handler, true)].map(|(name, is_intruder)| {
        let taken = steps.iter().zip(1..).filter(|(step, _)| step.is_intruder == is_intruder);
        let locations = taken.map(|(step, order)| {
            let mut location = places.location(program.spans[step.span]);
            location["message"] = message(&step.words());
            json!({"location": location, "executionOrder": order})
        });
        json!({"id": name, "message": message(name), "locations": locations.collect::<Vec<_>>()})
    });
    Some(json!({"threadFlows": threads}))
}

fn fix(finding: &Finding, program: &Program, places: &mut Places) -> Option<Value> {
    let notes: Vec<_> = finding.notes.iter().filter(|note| !note.edits.is_empty()).collect();
    let description = message(&notes.first()?.message);
    let mut files: BTreeMap<FileId, Vec<_>> = BTreeMap::new();
    for note in notes {
        files.entry(note.place(program).file).or_default().extend(&note.edits);
    }
    let mut changes = Vec::new();
    for (file, mut edits) in files {
        edits.sort_by_key(|edit| edit.start);
        let replacements = edits.into_iter().map(|edit| {
            let region = places.region(file, edit.start, edit.end)?;
            Some(json!({"deletedRegion": region, "insertedContent": {"text": edit.text}}))
        });
        let replacements: Vec<_> = replacements.collect::<Option<_>>()?;
        changes
            .push(json!({"artifactLocation": places.artifact(file), "replacements": replacements}));
    }
    Some(json!({"description": description, "artifactChanges": changes}))
}

/// In a message a brace would start a placeholder, and `[text](target)` would be a link.
fn message(text: &str) -> Value {
    let mut text = printable(text).replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    }
    json!({"text": text})
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_message_holds_no_placeholder_and_no_link() {
        assert_eq!(super::message("'a[2]' {0}")["text"], "'a[2]' {{0}}");
        assert_eq!(super::message("f[1](2)")["text"], r"f\[1\](2)");
    }
}
