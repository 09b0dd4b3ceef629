//! Collects the findings, so that one cause gets one warning however many contexts reach it.

use rustc_hash::FxHashSet;

use super::carriers::Carriers;
use super::finding::{Check, Finding, Note, Profile, Remedy};
use super::walk::Graph;
pub use crate::analysis::facts::Point;
use crate::analysis::facts::{Access, Context, EventKind, Facts, Site, VisitId};
use crate::ir::{BlockId, Body, FileId, ObjectId, Position, SpanId};
use crate::target::{Hidden, Target};

pub type Caret = (FileId, Position);

pub struct Review<'a> {
    pub facts: &'a Facts<'a>,
    pub target: &'a dyn Target,
    pub profile: Profile,
    pub graph: Graph<'a>,
    pub carriers: Carriers,
    /// The accesses and calls that were found unsequenced.
    pub unordered: FxHashSet<Point>,
    /// The contexts that some handler can interrupt.
    interruptible: FxHashSet<Context>,
    is_on: &'a dyn Fn(Check) -> bool,
    pub findings: Vec<Finding>,
    reported: FxHashSet<(Check, Caret)>,
    /// The accesses that a check has reported. The checks run in the order of their precedence.
    claimed: FxHashSet<(Caret, ObjectId)>,
}

impl<'a> Review<'a> {
    pub fn new(
        facts: &'a Facts<'a>,
        target: &'a dyn Target,
        profile: Profile,
        is_on: &'a dyn Fn(Check) -> bool,
    ) -> Self {
        let (findings, reported, claimed) = Default::default();
        let windows = facts.events().filter(|(.., kind)| kind.window().is_some());
        let interruptible = windows.map(|(visit, ..)| facts.visits[visit].context).collect();
        Self {
            unordered: FxHashSet::default(),
            interruptible,
            carriers: Carriers::new(facts),
            facts,
            target,
            profile,
            graph: Graph::new(facts),
            is_on,
            findings,
            reported,
            claimed,
        }
    }

    pub fn is_on(&self, check: Check) -> bool {
        (self.is_on)(check)
    }

    pub fn is_by_letter(&self) -> bool {
        self.profile == Profile::Paper
    }

    /// The events of the program's own code.
    pub fn events(&self) -> impl Iterator<Item = (Point, &'a EventKind)> + use<'a> {
        let facts = self.facts;
        let is_real = |(_, site, _): &(VisitId, Site, &EventKind)| {
            !facts.unit.is_stand_in(facts.function(*site))
        };
        facts.events().filter(is_real).map(|(visit, site, kind)| (Point { visit, site }, kind))
    }

    /// The accesses to the user's variables and registers that some handler may conflict with.
    pub fn shared_accesses(&self) -> impl Iterator<Item = (Point, &'a Access)> + use<'a> {
        let hidden = &self.facts.unit.hidden;
        let is_users = |access: &Access| {
            access.regions.iter().any(|region| {
                hidden.get(&region.object).is_none_or(|kind| *kind == Hidden::Allocation)
            })
        };
        self.events().filter_map(move |(point, kind)| match kind {
            EventKind::Access(access) if access.rivals != 0 && is_users(access) => {
                Some((point, &**access))
            }
            _ => None,
        })
    }

    pub fn body(&self, point: Point) -> &'a Body {
        self.facts.unit.body(self.facts.function(point.site))
    }

    /// The point at which a block's exit evaluates its operand.
    pub fn end_of(&self, point: Point, block: BlockId) -> Point {
        Point {
            site: Site {
                block,
                index: self.body(point).blocks[block].instructions.len() as u32,
                ..point.site
            },
            ..point
        }
    }

    pub fn accesses_at(&self, point: Point) -> impl Iterator<Item = &'a Access> + use<'a> {
        self.graph.events_at(point.site).iter().filter_map(|event| match &event.kind {
            EventKind::Access(access) if access.cause.is_none() => Some(&**access),
            _ => None,
        })
    }

    /// Where a point stands in the user's source: code in a system header stands at its call, as
    /// machine code does.
    pub fn place(&self, point: Point) -> SpanId {
        self.place_on(self.path_to(point))
    }

    /// The same for the first site of a path.
    pub fn place_on(&self, path: impl IntoIterator<Item = Site>) -> SpanId {
        let (facts, unit) = (self.facts, self.facts.unit);
        let (mut path, mut callee) = (path.into_iter(), unit.root);
        let mut site = path.next().expect("a path has a site");
        loop {
            let (span, function) = (facts.span(site), facts.function(site));
            let is_hidden = self.is_system(span)
                || unit.has_no_source(function)
                || unit.maskings.contains(&(function, callee));
            match path.next() {
                Some(call) if is_hidden && !unit.is_stand_in(facts.function(call)) => {
                    (site, callee) = (call, function)
                }
                _ => return span,
            }
        }
    }

    /// The site, then the calls that lead to it.
    pub fn path_to(&self, point: Point) -> impl Iterator<Item = Site> + use<'a> {
        let visits = &self.facts.visits;
        let caller =
            |point: &Point| visits[point.visit].caller.map(|(visit, site)| Point { visit, site });
        std::iter::successors(Some(point), caller).map(|point| point.site)
    }

    pub fn is_system(&self, span: SpanId) -> bool {
        let program = &self.facts.unit.program;
        program.files[program.spans[span].file].system
    }

    pub fn caret(&self, span: SpanId) -> Caret {
        let span = self.facts.unit.program.spans[span];
        (span.file, span.caret)
    }

    pub fn is_claimed(&self, point: Point, object: ObjectId) -> bool {
        self.claimed.contains(&(self.caret(self.place(point)), object))
    }

    pub fn is_all_claimed(&self, point: Point, access: &Access) -> bool {
        access.regions.iter().all(|region| self.is_claimed(point, region.object))
    }

    pub fn is_interruptible(&self, point: Point) -> bool {
        self.interruptible.contains(&self.facts.visits[point.visit].context)
    }

    /// Returns false if another check, or this one in another context, has the access already.
    pub fn claim(&mut self, point: Point, object: ObjectId) -> bool {
        self.claimed.insert((self.caret(self.place(point)), object))
    }

    /// Adds the finding that `describe` gives, unless `check` has one at `span` already.
    pub fn report(
        &mut self,
        check: Check,
        span: SpanId,
        describe: impl FnOnce(&Self, &mut Finding),
    ) {
        if self.is_on(check) && self.reported.insert((check, self.caret(span))) {
            self.add(check, span, describe);
        }
    }

    /// Adds a finding, whatever others stand at `span`.
    pub fn add(&mut self, check: Check, span: SpanId, describe: impl FnOnce(&Self, &mut Finding)) {
        let mut finding = Finding::new(check, span, String::new());
        describe(self, &mut finding);
        self.explain_reentry(&mut finding);
        self.explain_preemption(&mut finding);
        let has_fix = finding.notes.iter().any(|note| note.message.starts_with(Note::ADVICE));
        if let Some(fix) = check.fix(self.target.idioms()).filter(|_| !has_fix) {
            finding.note(span, format!("{}, {fix}", Note::ADVICE));
            finding.remedy = self.remedy(check);
        }
        self.locate_subjects(&mut finding);
        self.findings.push(finding);
    }

    fn remedy(&self, check: Check) -> Option<Remedy> {
        match check {
            Check::NonAtomic
            | Check::NonAtomicLatent
            | Check::LostUpdate
            | Check::SplitSnapshot => self.target.section_macro().map(Remedy::Section),
            Check::NonVolatile => Some(Remedy::Volatile),
            Check::Unsequenced => Some(Remedy::Split),
            _ => None,
        }
    }

    /// Where an object is declared, if it is a variable of the source.
    pub fn declaration(&self, object: ObjectId) -> Option<SpanId> {
        let (unit, symbol) = (self.facts.unit, &self.facts.unit.program.objects[object].symbol);
        (!symbol.name.is_empty() && !unit.hidden.contains_key(&object)).then_some(symbol.span)
    }

    fn locate_subjects(&self, finding: &mut Finding) {
        let unit = self.facts.unit;
        let subjects = finding.subjects.iter();
        finding.declarations = subjects.filter_map(|it| self.declaration(it.object)).collect();
        finding.declarations.dedup();
        let handler = finding.intruder.map(|handler| unit.handlers[handler].function);
        let handler = handler.map(|function| unit.program.functions[function].symbol.span);
        let own = Some(finding.span).filter(|_| handler.is_none());
        let mut spans = finding.declarations.iter().copied().chain(handler).chain(own);
        finding.is_users |= spans.any(|span| !self.is_system(span));
    }

    pub fn finish(mut self) -> Vec<Finding> {
        let program = &self.facts.unit.program;
        self.findings.sort_by_key(|finding| {
            let span = program.spans[finding.span];
            (&program.files[span.file].path, span.caret, finding.check)
        });
        // One critical section mends all the torn accesses of a variable on one line.
        let line = |finding: &Finding| {
            let span = program.spans[finding.span];
            (span.file, span.caret.line)
        };
        let root = |finding: &Finding| {
            Some(finding.variable.as_deref()?.split(['[', '.']).next()?.to_owned())
        };
        self.findings.dedup_by(|next, kept| {
            let is_same = [next.check, kept.check] == [Check::NonAtomic; 2]
                && line(next) == line(kept)
                && root(next) == root(kept);
            if is_same {
                kept.subjects.append(&mut next.subjects);
                kept.notes.insert(0, Note::new(next.span, std::mem::take(&mut next.message)));
            }
            is_same
        });
        self.findings
    }
}
