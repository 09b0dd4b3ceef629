//! Facts that hold unless a pointer is null.
//!
//! A handler often keeps a pointer to the slot that it works on, and null while it has none. Only
//! while that pointer is set does it equal the tail's slot, and only then is the ring not empty. An
//! enable bit serves as such a pointer too: while it is set, the flags are as its handler needs them.

use std::cell::LazyCell;

use smallvec::SmallVec;

use crate::domain::env::fact::{Case, Congruence, Fact, Template};
use crate::domain::env::{Env, Hints};
use crate::domain::residues::Residues;
use crate::domain::{Cmp, Linear, Value, Var};

const MOST_CASES: usize = 4;

/// The hints for a union of two states in which a pointer is not null.
struct Given<'a> {
    hints: &'a dyn Hints,
    templates: Vec<Template>,
}

impl Hints for Given<'_> {
    fn thresholds(&self, var: Var) -> &[i128] {
        self.hints.thresholds(var)
    }

    fn pack(&self, var: Var) -> Option<u32> {
        self.hints.pack(var)
    }

    fn asks_always(&self) -> bool {
        true
    }

    fn templates(&self) -> &[Template] {
        &self.templates
    }
}

impl Env {
    pub(in crate::domain::env) fn cases(&self) -> &[Case] {
        self.cases.as_deref().unwrap_or(&[])
    }

    fn is_set(&self, pointer: Var) -> bool {
        self.get(pointer).is_some_and(|value| value.number().is_none_or(|it| !it.contains(0)))
    }

    /// The facts of the cases whose pointers are known not to be null.
    pub(super) fn settled_facts(&self) -> impl Iterator<Item = &Fact> {
        self.cases().iter().filter(|case| self.is_set(case.pointer)).flat_map(|case| &case.facts)
    }

    fn case_of(&self, pointer: Var) -> &[Fact] {
        self.cases().iter().find(|case| case.pointer == pointer).map_or(&[], |case| &case.facts)
    }

    /// The states in which `pointer` is not null, without cases.
    fn given(&self, pointer: Var) -> Option<Self> {
        let value = self.get(pointer)?;
        let (set, _) = value.assume(Cmp::Ne, &Value::constant(value.ty(), 0))?;
        let mut given = Self { cases: None, ..self.clone() };
        given.narrow(pointer, set).then_some(())?;
        given.add_facts(self.case_of(pointer).iter().chain(self.settled_facts()).cloned());
        Some(given)
    }

    /// Narrows the values by the case of a flag that is set. Returns false if no state is left.
    #[must_use]
    pub fn apply_case(&mut self, flag: Var) -> bool {
        let facts = if self.is_set(flag) { self.case_of(flag).to_vec() } else { Vec::new() };
        facts.iter().filter(|fact| fact.set.modulus == 0).all(|fact| {
            let (low, high) = fact.set.hull();
            self.assume_le(&fact.form.shifted(-high))
                && self.assume_le(&fact.form.times(-1).shifted(low))
        })
    }

    /// Makes these the only cases, less what holds anyway.
    pub(super) fn store_cases(&mut self, cases: impl IntoIterator<Item = (Var, Vec<Fact>)>) {
        let cases = cases.into_iter().filter_map(|(pointer, mut facts)| {
            let is_flag = self.get(pointer).is_some_and(|value| value.addresses().is_empty());
            facts.retain(|fact| {
                (is_flag || fact.is_sharp()) && !self.facts().contains(fact) && self.says_more(fact)
            });
            let mut vars: SmallVec<_> = facts.iter().flat_map(|fact| fact.vars.clone()).collect();
            vars.push(pointer);
            vars.sort_unstable();
            vars.dedup();
            (!facts.is_empty()).then_some(Case { pointer, vars, facts })
        });
        let mut cases: Vec<Case> = cases.collect();
        cases.sort_by_key(|case| case.pointer);
        cases.truncate(MOST_CASES);
        self.cases = (!cases.is_empty()).then(|| cases.into());
    }

    /// The cases after a change of variables. `change` does it to the facts of one case
    /// together with the plain ones. It has to come before the change of anything else.
    pub(super) fn changed_cases(
        &mut self,
        is_changed: &dyn Fn(Var) -> bool,
        change: impl Fn(&Self, Vec<Fact>) -> Vec<Fact>,
    ) -> Vec<(Var, Vec<Fact>)> {
        let is_affected = |case: &Case| case.vars.iter().any(|&var| is_changed(var));

        let settled: Vec<Fact> = self.settled_facts().cloned().collect();
        self.add_facts(settled);
        let open = self
            .cases()
            .iter()
            .filter(|case| !is_changed(case.pointer) && !self.is_set(case.pointer));
        let changed = open.map(|case| {
            let mut facts = case.facts.clone();
            if is_affected(case) {
                facts.extend_from_slice(self.facts());
                let plain = change(self, self.facts().to_vec());
                facts = change(self, facts);
                facts.retain(|fact| !plain.contains(fact));
            }
            (case.pointer, facts)
        });
        changed.collect()
    }

    /// Gives `copy`, which has just been assigned `pointer`, the same case.
    pub(in crate::domain::env) fn copy_case(&mut self, pointer: Var, copy: Var) {
        let facts = self.case_of(pointer);
        if !facts.is_empty() && copy != pointer {
            let facts = renamed(facts, |var| if var == pointer { copy } else { var });
            self.add_cases([(copy, facts)]);
        }
    }

    pub(in crate::domain::env) fn add_cases(
        &mut self,
        new: impl IntoIterator<Item = (Var, Vec<Fact>)>,
    ) {
        let mut new = new.into_iter().peekable();
        if new.peek().is_none() {
            return;
        }
        let mut all: Vec<_> =
            self.cases().iter().map(|case| (case.pointer, case.facts.clone())).collect();
        for (pointer, facts) in new {
            match all.iter_mut().find(|(own, _)| *own == pointer) {
                Some((_, own)) => *own = self.merged(own.iter().cloned().chain(facts).collect()),
                None => all.push((pointer, self.merged(facts))),
            }
        }
        self.store_cases(all);
    }

    pub(in crate::domain::env) fn rename_cases(&mut self, name: impl Fn(Var) -> Var) {
        if let Some(cases) = self.cases.take() {
            self.add_cases(
                cases.iter().map(|case| (name(case.pointer), renamed(&case.facts, &name))),
            );
        }
    }

    /// What the state says of rings, in a few bits. States that agree in it lose little by a join.
    pub fn signature(&self, hints: &dyn Hints) -> SmallVec<[u8; 8]> {
        let mut signature = self.answers(hints.templates());
        for &pointer in hints.slot_pointers() {
            match self.given(pointer) {
                Some(given) => signature.extend(given.answers(&hints.slot_templates(pointer))),
                None => signature.push(u8::MAX),
            }
        }
        signature
    }

    /// For each form, whether it may be -1, 0 and 1. For an offset, whether it is exact.
    fn answers(&self, templates: &[Template]) -> SmallVec<[u8; 8]> {
        let solver = LazyCell::new(|| self.solver());
        let congruences = templates.iter().map(|template| &template.congruence);
        let answer = |Congruence { form, modulus }: &Congruence| {
            let set = solver.residues(form, *modulus);
            let is_offset = form.terms().iter().any(|term| term.1.abs() > 1);
            let has = |number| {
                !is_offset && !set.meet(&Residues::new(*modulus, [(number, number)])).is_empty()
            };
            [has(-1), has(0), has(1), is_offset && set.is_single()]
                .into_iter()
                .fold(0, |bits, bit| bits << 1 | u8::from(bit))
        };
        congruences
            .filter(|own| own.form.terms().iter().all(|term| self.get(term.0).is_some()))
            .map(answer)
            .collect()
    }

    pub(in crate::domain::env) fn obeys_cases_of(&self, other: &Self) -> bool {
        other.cases().iter().all(|case| {
            self.cases().contains(case)
                || self.given(case.pointer).is_none_or(|given| given.obeys(&case.facts))
        })
    }

    /// Gives this, a union of `left` and `right`, the facts and cases that hold in both. `unite` does
    /// for plain facts what the union does.
    pub(in crate::domain::env) fn unite_cyclic(
        &mut self,
        [left, right]: [&Self; 2],
        hints: &dyn Hints,
        unsettled: &[Var],
        unite: impl Fn(&mut Self, [&Self; 2], &dyn Hints, &[Var]),
    ) {
        unite(self, [left, right], hints, unsettled);
        self.cases = None;
        let has_hints = !hints.slot_pointers().is_empty() || !hints.switches().is_empty();
        if left.cases.is_none() && right.cases.is_none() && !has_hints {
            return;
        }
        let stated = left.cases().iter().chain(right.cases()).map(|case| case.pointer);
        let mut pointers: Vec<Var> = stated.chain(hints.slot_pointers().iter().copied()).collect();
        let has_changed = |&var: &Var| left.get(var) != right.get(var);
        let copies = unsettled.iter().copied().filter(|&var| !hints.slot_templates(var).is_empty());
        pointers.extend(copies.filter(has_changed));
        pointers.sort_unstable();
        pointers.dedup();
        let mut cases = Vec::new();
        pointers.retain(|&it| left.get(it).and(right.get(it)).is_some());
        // The plain facts cover a copy that is not null.
        pointers.retain(|it| {
            !self.is_set(*it)
                || hints.slot_pointers().contains(it)
                || !left.case_of(*it).is_empty()
                || !right.case_of(*it).is_empty()
        });
        for pointer in pointers {
            let templates = hints.slot_templates(pointer);
            let cursors: Vec<Var> = templates.iter().flat_map(Template::vars).collect();
            if cursors.iter().chain([&pointer]).all(|var| unsettled.binary_search(var).is_err()) {
                cases.push((pointer, left.case_of(pointer).to_vec()));
                continue;
            }
            let (ours, theirs) = (left.given(pointer), right.given(pointer));
            let Some((ours, theirs)) =
                ours.as_ref().or(theirs.as_ref()).zip(theirs.as_ref().or(ours.as_ref()))
            else {
                continue;
            };
            let mut both = self.clone();
            unite(&mut both, [ours, theirs], &Given { hints, templates }, &[]);
            // Only what is about the pointer or its ring is worth its cost.
            let is_wanted = |fact: &&Fact| {
                fact.vars.contains(&pointer) || fact.vars.iter().all(|var| cursors.contains(var))
            };
            cases.push((pointer, both.facts().iter().filter(is_wanted).cloned().collect()));
        }
        self.store_cases(cases);
    }
}

pub(super) fn renamed(facts: &[Fact], name: impl Fn(Var) -> Var) -> Vec<Fact> {
    let rename = |fact: &Fact| fact.substitute(|var| Some(Linear::var(name(var))));
    facts.iter().filter_map(rename).collect()
}
