//! `incomplete`: a remark on what could not be modelled or ran out of budget, with what was assumed instead.

use super::finding::Check;
use super::review::Review;
use crate::analysis::facts::EventKind;

pub fn check(review: &mut Review) {
    for (point, kind) in review.events() {
        if let EventKind::Remark(message) = kind {
            review.report(Check::Incomplete, review.place(point), |_, finding| {
                finding.message = message.to_string()
            });
        }
    }
    let (unit, statistics) = (review.facts.unit, &review.facts.statistics);
    let own = |function: &crate::ir::FunctionId| !unit.is_stand_in(*function);
    let (function, message) = match (statistics.exhausted, statistics.merged.iter().copied().filter(own).collect::<Vec<_>>().as_slice()) {
        (Some(function), _) => (function, "the analysis ran out of budget here; it went on with merged calls and without relations between variables".into()),
        (None, [first, rest @ ..]) => {
            let others = if rest.is_empty() { String::new() } else { format!(" and of {} more functions", rest.len()) };
            (*first, format!("there are too many different calls of '{}'{others}; similar ones were analysed together", unit.program.functions[*first].symbol.name))
        }
        (None, []) => return,
    };
    review.report(Check::Incomplete, unit.program.functions[function].symbol.span, |_, finding| {
        finding.message = message
    });
}
