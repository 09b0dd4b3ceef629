//! Which accesses of handlers conflict with an access.

use crate::analysis::facts::{Access, Facts, Run, Touch, Window};
use crate::analysis::region::{Offsets, Region};

/// A handler's access to bytes that another access touches, with a write on either side.
#[derive(Clone, Copy)]
pub struct Conflict<'a> {
    pub run: Run,
    pub touch: &'a Touch,
    pub ours: Region,
    pub theirs: Region,
    /// Where theirs may start, counted from the start of ours.
    distances: Offsets,
}

impl Conflict<'_> {
    /// One bit for each byte of our access that the handler may touch. The top two stand for the rest.
    pub fn bytes(&self) -> u64 {
        let spans = self
            .distances
            .iter()
            .take(64)
            .map(|start| (start.max(0), (start + self.theirs.bytes).min(self.ours.bytes)));
        spans.fold(0, |bytes, (start, end)| {
            let count = (end - start).min(64) as u32;
            let start = start.min(64 - i64::from(count.min(2))) as u32;
            bytes | u64::MAX >> (64 - count) << start
        })
    }

    /// The bits of our access that the handler may change.
    pub fn changed_bits(&self) -> u64 {
        match self.touch.access.changed_bits() {
            0 => 0,
            bits if self.is_aligned() => bits,
            _ => u64::MAX,
        }
    }

    /// Whether both are accesses of one same scalar.
    pub fn is_aligned(&self) -> bool {
        self.distances == Offsets::at(0) && self.ours.bytes == self.theirs.bytes
    }
}

pub fn in_run<'a>(
    facts: &'a Facts,
    access: &'a Access,
    run: Run,
) -> impl Iterator<Item = Conflict<'a>> {
    in_run_as(facts, access, access.is_write, run)
}

/// The same for a read, or a write, of what `access` reaches.
pub fn in_run_as<'a>(
    facts: &'a Facts,
    access: &'a Access,
    is_write: bool,
    run: Run,
) -> impl Iterator<Item = Conflict<'a>> {
    access.regions.iter().flat_map(move |&ours| {
        let touches = facts.touches_of(run.activation, ours.object).iter();
        touches.filter(move |touch| touch.access.is_write || is_write).flat_map(move |touch| {
            let conflicts = touch.access.regions.iter().filter_map(move |&theirs| {
                Some(Conflict { run, touch, ours, theirs, distances: ours.overlap(&theirs)? })
            });
            // A store to a bit-field puts its neighbours back as they were, which only another store can mind.
            conflicts.filter(move |conflict| {
                !conflict.is_aligned()
                    || access.bits & touch.access.bits != 0
                    || is_write && touch.access.is_write
            })
        })
    })
}

pub fn in_window<'a>(
    facts: &'a Facts,
    access: &'a Access,
    window: &'a Window,
) -> impl Iterator<Item = Conflict<'a>> {
    window
        .runs()
        .iter()
        .filter(|_| access.rivals != 0)
        .flat_map(move |&run| in_run(facts, access, run))
}

/// The conflicts with the handlers that can run at the access itself.
pub fn at<'a>(facts: &'a Facts, access: &'a Access) -> impl Iterator<Item = Conflict<'a>> {
    (!access.is_apart).then(|| near(facts, access)).into_iter().flatten()
}

/// As [`at`], for an access that the compiler may move out of the time in which it owns its slot.
pub fn near<'a>(facts: &'a Facts, access: &'a Access) -> impl Iterator<Item = Conflict<'a>> {
    access.window.iter().flat_map(move |window| in_window(facts, access, window))
}

/// The conflict to show: a handler's write says more than its read.
pub fn most_telling<'a>(conflicts: impl IntoIterator<Item = Conflict<'a>>) -> Option<Conflict<'a>> {
    conflicts.into_iter().min_by_key(|conflict| !conflict.touch.access.is_write)
}
