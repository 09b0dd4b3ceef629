//! Order, join and widening of the cyclic facts.

use std::cell::{LazyCell, OnceCell};

use super::Env;
use crate::domain::env::fact::{Fact, Template};
use crate::domain::octagon::Vars;
use crate::domain::residues::Residues;
use crate::domain::{Hints, Linear, Var};

impl Env {
    /// True only if the facts of `other` hold here.
    pub(in crate::domain::env) fn obeys_facts_of(&self, other: &Self) -> bool {
        (other.facts.is_none() || self.facts == other.facts || self.obeys(other.facts()))
            && self.obeys_cases_of(other)
    }

    pub(super) fn obeys(&self, facts: &[Fact]) -> bool {
        let solver = LazyCell::new(|| self.solver());
        facts.iter().all(|fact| {
            !self.has_all(&fact.vars)
                || self.states(fact).is_some_and(|own| own.leq(&fact.set))
                || solver.residues(&fact.form, fact.set.modulus).leq(&fact.set)
        })
    }

    /// The sorted variables of which the two states say different things, if a union of them has to
    /// look at the cyclic facts.
    pub(in crate::domain::env) fn unsettled(
        &self,
        other: &Self,
        hints: &dyn Hints,
    ) -> Option<Vars> {
        let is_plain = |env: &Self| env.facts.is_none() && env.cases.is_none();
        let is_switched = hints.switches().iter().any(|&var| self.get(var) != other.get(var));
        let has_hints = hints.has_cursors() || !hints.templates().is_empty() || is_switched;
        if is_plain(self) && is_plain(other) && !has_hints {
            return None;
        }
        let mut vars = Vars::new();
        self.values.each_difference(&other.values, |var, _, _| vars.push(var));
        self.components.each_difference(&other.components, |var, _, _| vars.push(var));
        for (own, opposite) in [(self, other), (other, self)] {
            if own.facts != opposite.facts {
                let apart = own.facts().iter().filter(|fact| !opposite.facts().contains(fact));
                vars.extend(apart.flat_map(|fact| fact.vars.iter().copied()));
            }
            for case in own.cases() {
                if vars.contains(&case.pointer)
                    || own.cases != opposite.cases && !opposite.cases().contains(case)
                {
                    vars.extend_from_slice(&case.vars);
                }
            }
        }
        vars.sort_unstable();
        vars.dedup();
        let is_among = |var| vars.binary_search(&var).is_ok();
        let matters = is_switched
            || self.mentions(is_among)
            || other.mentions(is_among)
            || vars.iter().any(|&var| hints.is_cursor(var))
            || hints.templates().iter().any(|template| template.vars().any(is_among));
        matters.then_some(vars)
    }

    /// Gives this, the join of the rest of `left` and `right`, the facts that hold in both.
    pub(in crate::domain::env) fn join_facts(
        &mut self,
        [left, right]: [&Self; 2],
        hints: &dyn Hints,
        unsettled: &[Var],
    ) {
        let (mut facts, open): (Vec<_>, Vec<_>) = left
            .questions(right, hints, unsettled)
            .into_iter()
            .partition(|fact| [left, right].iter().all(|side| side.facts().contains(fact)));
        if !open.is_empty() {
            let solvers = [OnceCell::new(), OnceCell::new()];
            for fact in
                open.into_iter().filter(|fact| hints.asks_always() || !self.may_be_null(fact))
            {
                let in_both = |modulus| {
                    let stated = left
                        .states(&fact)
                        .zip(right.states(&fact))
                        .filter(|_| modulus == fact.set.modulus);
                    let of = |side: usize| {
                        solvers[side]
                            .get_or_init(|| [left, right][side].solver())
                            .residues(&fact.form, modulus)
                    };
                    let set = match stated {
                        Some((ours, theirs)) if ours == theirs => ours.clone(),
                        _ => of(0).join(&of(1)),
                    };
                    Fact::new(&fact.form, &set)
                        .filter(|_| !self.plain_residues(&fact.form, modulus).leq(&set))
                };
                // Where one side has wrapped around, the two agree only modulo the range.
                let wrapped = || {
                    let span = fact.vars.iter().map(|&var| self.span(var)).max();
                    in_both(span.filter(|_| fact.set.modulus == 0 && fact.vars.len() > 1)?)
                };
                facts.extend(in_both(fact.set.modulus).or_else(wrapped));
            }
        }
        self.store(facts);
        for &var in unsettled.iter().filter(|&&var| hints.is_cursor(var)) {
            if left.get(var).is_some_and(|own| right.get(var) != Some(own)) {
                self.find_wraps(var, left, right);
            }
        }
    }

    /// Notes that a distance of 1 on one side, and of 1 - N on the other, is 1 modulo N.
    fn find_wraps(&mut self, var: Var, left: &Self, right: &Self) {
        for &other in left.related(var).iter().chain(right.related(var)) {
            let form = Linear::var(var).minus(&Linear::var(other));
            let ((a, a_most), (b, b_most)) = (left.bounds(&form), right.bounds(&form));
            let modulus = (a - b).abs();
            if (a, b) == (a_most, b_most) && modulus >= self.span(var).max(2) {
                let set = Residues::new(modulus, [(a, a)]);
                if !self.solver().residues(&form, modulus).leq(&set) {
                    self.add_facts(Fact::new(&form, &set));
                }
            }
        }
    }

    /// Gives this, the widening of the rest of `left` by `right`, facts that hold in both.
    ///
    /// New forms come in only while the rest still changes, which it does finitely often. From then
    /// on each fact can only grow through its thresholds, or go.
    pub(in crate::domain::env) fn widen_facts(
        &mut self,
        [left, right]: [&Self; 2],
        hints: &dyn Hints,
        unsettled: &[Var],
        use_thresholds: bool,
        is_stable: bool,
    ) {
        let questions = left.questions(right, hints, unsettled);
        if questions.is_empty() {
            self.facts = None;
            return;
        }

        let (ours, theirs) = (LazyCell::new(|| left.solver()), LazyCell::new(|| right.solver()));
        let widened = questions.into_iter().filter_map(|fact| {
            let modulus = fact.set.modulus;
            let old = match left.states(&fact) {
                Some(set) => set.clone(),
                None if is_stable && !hints.asks_always() => return None,
                None => ours.residues(&fact.form, modulus),
            };
            let stated = right.states(&fact).filter(|set| set.leq(&old)).cloned();
            let new = stated.unwrap_or_else(|| theirs.residues(&fact.form, modulus));
            if new.leq(&old) {
                return Some(Fact { set: old, ..fact });
            }
            let is_for = |template: &&Template| template.vars().eq(fact.vars.iter().copied());
            let far = hints.templates().iter().find(is_for).map_or(1, |own| own.capacity);
            let stops = [-far, 1 - far, -1, 0, 1, far - 1, far];
            use_thresholds.then_some(Fact { set: old.widen(&new, &stops), ..fact })
        });
        self.keep(widened.collect());
    }

    /// One fact for each form and modulus that a union of the two states should look at, sorted.
    fn questions(&self, other: &Self, hints: &dyn Hints, unsettled: &[Var]) -> Vec<Fact> {
        let is_unsettled = |var| unsettled.binary_search(&var).is_ok();
        let templates = hints.templates().iter();
        let templates = templates
            .filter(|own| hints.asks_always() || own.vars().any(is_unsettled))
            .map(|own| &own.congruence)
            .filter_map(|own| Fact::new(&own.form, &Residues::all(own.modulus)));
        let stated = self.facts().iter().chain(other.facts()).cloned();
        let mut questions: Vec<Fact> = stated.chain(templates).collect();
        questions.retain(|fact| self.has_all(&fact.vars) && other.has_all(&fact.vars));
        questions.sort_by(|a, b| a.key().cmp(&b.key()));
        questions.dedup_by(|a, b| a.key() == b.key());
        questions
    }

    /// Whether the fact is about a pointer that may be null. A case says more of that.
    fn may_be_null(&self, fact: &Fact) -> bool {
        fact.vars
            .iter()
            .filter_map(|&var| self.get(var))
            .any(|value| value.number().is_some() && !value.addresses().is_empty())
    }

    /// The own fact with the same form and modulus.
    fn states(&self, fact: &Fact) -> Option<&Residues> {
        self.facts().iter().find(|own| own.key() == fact.key()).map(|own| &own.set)
    }

    fn has_all(&self, vars: &[Var]) -> bool {
        vars.iter().all(|&var| self.get(var).is_some())
    }

    /// The length of a variable's range.
    fn span(&self, var: Var) -> i128 {
        let (lo, hi) = self.range(var);
        hi - lo + 1
    }
}
