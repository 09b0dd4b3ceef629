//! The sharing map: what several contexts access, one of them writing, and what protects it.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::conflict;
use super::finding::{AccessKind, Check, Finding};
use super::review::{Point, Review};
use crate::analysis::facts::{Access, Context, EventKind};
use crate::analysis::region::Region;
use crate::analysis::survey::cells::is_latch;
use crate::domain::Var;
use crate::ir::{ObjectId, SpanId, Storage};
use crate::target::{Hidden, Priority};

/// A variable, a field of one, or a register. The elements of an array make one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shared {
    pub name: String,
    pub is_register: bool,
    pub declaration: Option<SpanId>,
    /// `main` comes first.
    pub uses: Vec<Use>,
    /// Each holds for some of its accesses.
    pub protections: BTreeSet<Protection>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Use {
    pub context: String,
    pub reads: bool,
    pub writes: bool,
}

/// Why a handler cannot break into an access.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Protection {
    OneByte,
    OneStep,
    CriticalSection,
    Masked,
    Flag,
    Slot,
    Retried,
    SameValue,
    NoPreemption,
    StartUp,
    Unchecked,
}

impl Protection {
    /// Its name in JSON, and what it says to a reader.
    pub fn words(self) -> (&'static str, &'static str) {
        match self {
            Protection::OneByte => ("one-byte", "one byte"),
            Protection::OneStep => ("atomic", "atomic access"),
            Protection::CriticalSection => ("critical-section", "critical section"),
            Protection::Masked => ("masked", "masked"),
            Protection::Flag => ("flag", "handed over by a flag"),
            Protection::Slot => ("slot", "own slot"),
            Protection::Retried => ("retried", "read until stable"),
            Protection::SameValue => ("same-value", "same value"),
            Protection::NoPreemption => ("no-preemption", "no preemption"),
            Protection::StartUp => ("start-up", "before interrupts are on"),
            Protection::Unchecked => ("unchecked", "not checked"),
        }
    }
}

/// Whether each context reads, and whether it writes.
type Users = BTreeMap<Context, [bool; 2]>;

#[derive(Default)]
struct Row {
    users: Users,
    protections: BTreeSet<Protection>,
    findings: BTreeSet<usize>,
}

/// A register comes after the variables.
type Key = (bool, String, ObjectId);

/// An access of one cell, through one of its regions.
type Touch<'a> = (Point, &'a Access, &'a Region, Var);

pub fn map(review: &Review, findings: &mut [Finding]) -> Vec<Shared> {
    let (facts, cells) = (review.facts, &review.facts.survey.cells);
    let touches: Vec<_> = touches(review).collect();
    let users = users_by_cell(review, touches.iter().copied());
    let found = findings_by_cell(review, findings, &touches);
    let mut rows: BTreeMap<Key, Row> = BTreeMap::new();
    let mut names = FxHashMap::default();
    for (point, access, region, cell) in touches {
        let (users, context) = (&users[&cell], facts.visits[point.visit].context);
        let found = found.get(&cell).into_iter().flatten().copied();
        if !is_shared(users) && found.clone().all(|it| findings[it].self_interrupting().is_none()) {
            continue;
        }
        let is_register = region.object == facts.unit.io;
        let named = if is_register { *region } else { cells[cell].region };
        let name = names.entry(named).or_insert_with(|| row_name(review, &named)).clone();
        let row = rows.entry((is_register, name, region.object)).or_default();
        add_user(&mut row.users, context, access);
        row.findings.extend(found);
        let rivals = users.iter().filter(|(other, [_, writes])| {
            ![context, Context::Main].contains(other) && (*writes || access.is_write)
        });
        let rivals: Vec<Context> = rivals.map(|(other, _)| *other).collect();
        let is_torn = row.findings.iter().any(|&it| findings[it].check <= Check::NonAtomicLatent);
        let protection = protection(review, point, access, &cells[cell].region, &rivals);
        row.protections.extend(protection.filter(|&it| !(is_torn && it == Protection::SameValue)));
    }
    let mut map = Vec::new();
    for ((is_register, name, object), row) in rows {
        row.findings.iter().for_each(|&finding| findings[finding].rows.push(map.len()));
        let used = |(context, [reads, writes]): (Context, [bool; 2])| Use {
            context: review.name_of(context),
            reads,
            writes,
        };
        let (declaration, uses) =
            (review.declaration(object), row.users.into_iter().map(used).collect());
        map.push(Shared { name, is_register, declaration, uses, protections: row.protections });
    }
    map
}

/// How many named variables have a part that is shared.
pub fn count_variables(review: &Review) -> usize {
    let (facts, users) = (review.facts, users_by_cell(review, touches(review)));
    let shared = users.iter().filter(|(_, users)| is_shared(users));
    let objects: BTreeSet<_> =
        shared.map(|(&cell, _)| facts.survey.cells[cell].region.object).collect();
    let is_variable = |&&id: &&ObjectId| {
        let object = &facts.unit.program.objects[id];
        !object.symbol.link_name.is_empty() && !matches!(object.storage, Storage::Local(_))
    };
    objects.iter().filter(is_variable).count()
}

fn is_shared(users: &Users) -> bool {
    users.len() > 1 && users.values().any(|[_, writes]| *writes)
}

fn users_by_cell<'a>(
    review: &Review,
    touches: impl Iterator<Item = Touch<'a>>,
) -> FxHashMap<Var, Users> {
    let mut users: FxHashMap<Var, Users> = FxHashMap::default();
    for (point, access, _, cell) in touches {
        add_user(users.entry(cell).or_default(), review.facts.visits[point.visit].context, access);
    }
    users
}

fn add_user(users: &mut Users, context: Context, access: &Access) {
    users.entry(context).or_default()[usize::from(access.is_write)] = true;
}

fn touches<'a>(review: &Review<'a>) -> impl Iterator<Item = Touch<'a>> {
    let (facts, cells) = (review.facts, &review.facts.survey.cells);
    let presumed = [facts.unit.root, facts.unit.outside];
    let accesses = facts.events().filter_map(move |(visit, site, kind)| {
        let EventKind::Access(access) = kind else { return None };
        (!presumed.contains(&facts.function(site))).then_some((Point { visit, site }, &**access))
    });
    accesses.flat_map(move |(point, access)| {
        access.regions.iter().filter(|it| is_shown(review, it)).flat_map(move |region| {
            let under = cells.under(region).into_iter().filter(|&cell| cell != cells.flag_cell);
            under.map(move |cell| (point, access, region, cell))
        })
    })
}

/// A finding names one variable. It also stands for the others that its access can reach, as through
/// a pointer, where a handler conflicts with them.
fn findings_by_cell(
    review: &Review,
    findings: &[Finding],
    touches: &[Touch],
) -> FxHashMap<Var, BTreeSet<usize>> {
    let cells = &review.facts.survey.cells;
    let mut found: FxHashMap<Var, BTreeSet<usize>> = FxHashMap::default();
    let mut by_place: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    for (index, finding) in findings.iter().enumerate() {
        for cell in finding.subjects.iter().flat_map(|region| cells.under(region)) {
            found.entry(cell).or_default().insert(index);
        }
        let is_race = finding.check <= Check::SplitSnapshot;
        for access in finding.accesses.iter().filter(|it| is_race && !it.is_intruder) {
            by_place
                .entry((review.caret(access.span), access.kind == AccessKind::Write))
                .or_default()
                .push(index);
        }
    }
    for &(point, access, _, cell) in touches {
        let Some(here) = by_place.get(&(review.caret(review.place(point)), access.is_write)) else {
            continue;
        };
        if conflict::at(review.facts, access)
            .any(|it| it.theirs.overlap(&cells[cell].region).is_some())
        {
            let fits =
                |index: &&usize| access.is_wide || findings[**index].check > Check::NonAtomicLatent;
            found.entry(cell).or_default().extend(here.iter().filter(fits));
        }
    }
    found
}

/// Leaves out what the user cannot name: the memory of other files, and the hardware's latches.
fn is_shown(review: &Review, region: &Region) -> bool {
    let unit = review.facts.unit;
    match region.offsets.single() {
        address if region.object == unit.io => address.is_some_and(|address| !is_latch(address)),
        _ => {
            !unit.program.objects[region.object].symbol.name.is_empty()
                && !matches!(unit.hidden.get(&region.object), Some(Hidden::Pointer(_)))
        }
    }
}

/// Without the indices of an array's elements.
fn row_name(review: &Review, region: &Region) -> String {
    let name = review.name(region);
    if region.object == review.facts.unit.io {
        return name;
    }
    let parts = name.split('[').map(|part| part.split_once(']').map_or(part, |(_, rest)| rest));
    parts.collect::<Vec<_>>().join("[]").trim_end_matches("[]").into()
}

/// What keeps `rivals` from breaking into an access of `part`. There is nothing to say without any.
fn protection(
    review: &Review,
    point: Point,
    access: &Access,
    part: &Region,
    rivals: &[Context],
) -> Option<Protection> {
    let facts = review.facts;
    rivals.first()?;
    let own = match facts.visits[point.visit].context {
        Context::Main => None,
        Context::Handler(handler) => Some(facts.unit.handlers[handler].vector.priority),
    };
    let Some(window) = &access.window else {
        let is_enabled = |kind: &EventKind| matches!(kind, EventKind::Enabled);
        return Some(match own {
            None if review.latest(point, is_enabled).is_none() => Protection::StartUp,
            Some(Priority::Flat) if !review.is_interruptible(point) => Protection::NoPreemption,
            _ => Protection::CriticalSection,
        });
    };
    let runs = window.runs().iter();
    let mut runs = runs.filter(|run| rivals.contains(&Context::Handler(run.handler))).peekable();
    if runs.peek().is_none() {
        let has_priority = own.is_some_and(|priority| priority != Priority::Flat);
        return Some(if has_priority { Protection::NoPreemption } else { Protection::Masked });
    }
    let meets = |region: &Region| region.overlap(part).is_some();
    if !conflict::at(facts, access).any(|conflict| meets(&conflict.theirs)) {
        let mut touches = runs.flat_map(|run| facts.touches_of(run.activation, part.object));
        let is_near = touches.any(|touch| {
            (touch.access.is_write || access.is_write) && touch.access.regions.iter().any(meets)
        });
        return Some(match is_near {
            // Only bit-fields of one byte are that near, and still no conflict.
            true if part.offsets.single().is_some() && !access.is_apart => Protection::OneStep,
            true => Protection::Slot,
            false => Protection::Flag,
        });
    }
    Some(match access.size {
        Some(1) if !access.is_wide => Protection::OneByte,
        _ if !access.is_wide => Protection::OneStep,
        _ if access.is_stable => Protection::Retried,
        _ if review.is_on(Check::NonAtomic) && review.is_on(Check::NonAtomicLatent) => {
            Protection::SameValue
        }
        _ => Protection::Unchecked,
    })
}
