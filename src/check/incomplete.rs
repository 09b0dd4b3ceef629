//! `incomplete`: a remark on what could not be modelled or ran out of budget, with what was assumed instead.

use super::finding::Check;
use super::review::Review;
use crate::analysis::facts::EventKind;
use crate::analysis::prepare::Presumption;
use crate::ir::SpanId;

/// Returns the names of the handlers and called functions that have no IR.
pub fn check(review: &mut Review) -> Vec<String> {
    for (point, kind) in review.events() {
        if let EventKind::Remark(message) = kind {
            remark(review, review.place(point), message.to_string());
        }
    }
    budgets(review);
    let mut without_ir = Vec::new();
    if review.facts.unit.program.foreign.is_some() {
        handlers_without_ir(review, &mut without_ir);
        functions_without_ir(review, &mut without_ir);
    }
    without_ir.sort();
    without_ir
}

fn remark(review: &mut Review, span: SpanId, message: String) {
    review.report(Check::Incomplete, span, |_, finding| finding.message = message);
}

fn budgets(review: &mut Review) {
    let (unit, statistics) = (review.facts.unit, &review.facts.statistics);
    let symbol = |function| &unit.program.functions[function].symbol;
    let merged: Vec<_> =
        statistics.merged.iter().copied().filter(|&function| !unit.is_stand_in(function)).collect();
    if let Some(function) = statistics.exhausted {
        let message = "the analysis ran out of budget here; it went on with merged calls and without relations between variables";
        remark(review, symbol(function).span, message.into());
    } else if let [first, rest @ ..] = &merged[..] {
        let others = if rest.is_empty() {
            String::new()
        } else {
            format!(" and of {} more functions", rest.len())
        };
        let message = format!(
            "there are too many different calls of '{}'{others}; similar ones were analysed together",
            symbol(*first).name
        );
        remark(review, symbol(*first).span, message);
    }
}

fn handlers_without_ir(review: &mut Review, names: &mut Vec<String>) {
    let unit = review.facts.unit;
    for handler in unit.handlers.values() {
        let Some(Presumption::NoIr(origin)) = &handler.presumption else { continue };
        let name = &handler.vector.name;
        let message = format!(
            "{name} has no IR; assuming that it reads and writes every variable that {origin} can name"
        );
        remark(review, unit.program.functions[handler.function].symbol.span, message);
        names.push(name.clone());
    }
}

fn functions_without_ir(review: &mut Review, names: &mut Vec<String>) {
    let facts = review.facts;
    for (point, kind) in review.events() {
        if !matches!(kind, EventKind::Call(callee) if facts.activations[*callee].function == facts.unit.outside)
        {
            continue;
        }
        let name = review.callee_name(point.site);
        let bare = name.trim_matches('\'').to_owned();
        if !names.contains(&bare) {
            let message = format!(
                "{name} has no IR; assuming that it may enable handlers, and change the variables that it can name or is given"
            );
            remark(review, review.place(point), message);
            names.push(bare);
        }
    }
}
