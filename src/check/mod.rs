//! The checks. Each reads the facts that the analysis established, and changes none.

mod admission;
mod assertion;
mod atomicity;
mod banks;
mod between;
mod bounds;
mod carriers;
mod conflict;
mod deadlock;
mod exclusive;
mod explain;
mod finding;
mod guards;
mod incomplete;
mod lost_update;
mod lost_wakeup;
mod machine_code;
mod names;
mod non_atomic;
mod non_volatile;
mod origins;
mod reentrancy;
mod registers;
mod review;
mod sharing;
mod split_snapshot;
mod stale_check;
mod unsequenced;
mod walk;
mod write_write;

pub use finding::{AccessKind, Check, Edit, Finding, Involved, Note, Profile, Remedy};
use review::Review;
pub use sharing::{Protection, Shared, Use};

use crate::analysis::facts::Facts;
use crate::analysis::prepare::Presumption;
use crate::target::Target;

/// What the checks covered.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    /// In a whole program, the handlers and the called functions that have no IR.
    pub without_ir: Vec<String>,
    pub handlers: usize,
    pub shared_variables: usize,
    pub array_accesses: usize,
    pub array_accesses_proved: usize,
}

/// Runs the checks that `is_on` accepts. The findings are in order of their place in the source.
pub fn run(
    facts: &Facts,
    target: &dyn Target,
    profile: Profile,
    is_on: &dyn Fn(Check) -> bool,
) -> (Vec<Finding>, Coverage) {
    let mut review = Review::new(facts, target, profile, is_on);
    non_atomic::check(&mut review);
    banks::check(&mut review);
    unsequenced::check(&mut review);
    lost_update::check(&mut review);
    write_write::check(&mut review);
    non_volatile::check(&mut review);
    stale_check::check(&mut review);
    split_snapshot::check(&mut review);
    reentrancy::check(&mut review);
    reentrancy::gather(&mut review);
    deadlock::check(&mut review);
    lost_wakeup::check(&mut review);
    let (array_accesses_proved, array_accesses) = bounds::check(&mut review);
    assertion::check(&mut review);
    atomicity::check(&mut review);
    let without_ir = incomplete::check(&mut review);
    let shared_variables = sharing::count_variables(&review);
    let handlers = facts
        .unit
        .handlers
        .values()
        .filter(|handler| handler.presumption != Some(Presumption::Volatile))
        .count();
    (
        review.finish(),
        Coverage { without_ir, handlers, shared_variables, array_accesses, array_accesses_proved },
    )
}

/// The sharing map. Each of the `findings` gets its rows.
pub fn map(
    facts: &Facts,
    target: &dyn Target,
    is_on: &dyn Fn(Check) -> bool,
    findings: &mut [Finding],
) -> Vec<Shared> {
    sharing::map(&Review::new(facts, target, Profile::Default, is_on), findings)
}
