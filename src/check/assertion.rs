//! `assertion`: a `LOCKLESS_ASSERT` that does not hold in every state that the analysis allows there.

use super::finding::Check;
use super::review::Review;
use crate::analysis::facts::EventKind;

pub fn check(review: &mut Review) {
    for (point, _) in
        review.events().filter(|(_, kind)| matches!(kind, EventKind::Assertion { proved: false }))
    {
        review.report(Check::Assertion, review.place(point), |review, finding| {
            finding.message = "assertion is not proved".into();
            review.explain_value(
                finding,
                point,
                &review.facts.instruction(point.site).action.values(),
            );
            review.explain_calls(finding, point);
        });
    }
}
