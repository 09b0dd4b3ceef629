//! Cyclic facts: the residues that a short linear form can have, such as `head - tail mod 16`.
//!
//! They hold what no octagon can: disequalities, steps that wrap around, and the byte offset of an
//! index. They are never closed. A question combines a few of them with the octagons, and so does
//! the removal of a variable. A state without them pays nothing.

mod cases;
mod lattice;
mod query;
mod scope;

use super::Env;
use super::fact::{Congruence, Fact};
use crate::domain::residues::Residues;
use crate::domain::{Linear, Value, Var};

const MOST_FACTS: usize = 24;

/// The new value of a variable, while its old one is still in the state.
const FRESH: Var = Var(u32::MAX);

impl Env {
    pub(super) fn facts(&self) -> &[Fact] {
        self.facts.as_deref().unwrap_or(&[])
    }

    /// Whether a cyclic fact speaks of `var`, or of a variable in its octagon.
    pub fn is_cyclic(&self, var: Var) -> bool {
        self.mentions(|own| own == var || self.related(var).contains(&own))
    }

    /// As [`Self::assign`], for a value whose measure is also congruent to a form.
    pub fn assign_congruent(&mut self, var: Var, value: Value, form: &Linear, to: &Congruence) {
        let zero = Residues::new(to.modulus, [(0, 0)]);
        let definition = Fact::new(&to.form.minus(&Linear::var(FRESH)), &zero);
        let redefine = |env: &Self, mut facts: Vec<Fact>| {
            facts.extend(definition.clone());
            cases::renamed(&env.without(facts, &|own| own == var), |own| {
                if own == FRESH { var } else { own }
            })
        };
        let cases = self.changed_cases(&|own| own == var, redefine);
        let facts = redefine(self, self.facts().to_vec());
        self.cases = None;
        self.facts = None;
        self.assign(var, value, form);
        self.store(facts);
        self.store_cases(cases);
    }

    /// Keeps the states in which the form is congruent to a number in `lo..=hi`.
    #[must_use]
    pub fn assume_congruent(&mut self, congruence: &Congruence, lo: i128, hi: i128) -> bool {
        self.assume_among(&congruence.form, &Residues::new(congruence.modulus, [(lo, hi)]))
    }

    /// Keeps the states in which the form is not congruent to 0.
    #[must_use]
    pub fn assume_incongruent(&mut self, congruence: &Congruence) -> bool {
        self.assume_among(&congruence.form, &Residues::all_but_zero(congruence.modulus))
    }

    fn assume_among(&mut self, form: &Linear, set: &Residues) -> bool {
        let Some(fact) = Fact::new(form, set) else { return true };
        let known = self.solver().residues(&fact.form, fact.set.modulus);
        if known.meet(&fact.set).is_empty() {
            return false;
        }
        self.add_facts([fact]);
        true
    }

    pub(super) fn add_facts(&mut self, new: impl IntoIterator<Item = Fact>) {
        let mut new = new.into_iter().peekable();
        if new.peek().is_some() {
            self.store(self.facts().iter().cloned().chain(new).collect());
        }
    }

    /// Makes `facts` the only ones.
    fn store(&mut self, facts: Vec<Fact>) {
        self.keep(self.merged(facts));
    }

    /// Keeps those of the sorted `facts` that say more than the octagons do.
    fn keep(&mut self, mut facts: Vec<Fact>) {
        facts.retain(|fact| self.says_more(fact));
        facts.truncate(MOST_FACTS);
        self.facts = (!facts.is_empty()).then(|| facts.into());
    }

    fn says_more(&self, fact: &Fact) -> bool {
        fact.vars.iter().all(|&var| self.get(var).is_some())
            && !fact.set.is_empty()
            && !self.plain_residues(&fact.form, fact.set.modulus).leq(&fact.set)
    }

    /// Sorts facts, and lets those of one form sharpen each other.
    fn merged(&self, mut facts: Vec<Fact>) -> Vec<Fact> {
        facts.sort_by(|a, b| a.key().cmp(&b.key()));
        facts.dedup_by(|next, kept| {
            let is_same = next.key() == kept.key();
            if is_same {
                kept.set = kept.set.meet(&next.set);
            }
            is_same
        });
        for group in facts.chunk_by_mut(|a, b| a.form == b.form).filter(|group| group.len() > 1) {
            let bounds = self.bounds(&group[0].form);
            for i in 0..group.len() {
                let modulus = group[i].set.modulus;
                for j in (0..group.len()).filter(|&j| j != i && modulus != 0) {
                    group[i].set = group[i].set.meet(&group[j].set.convert(modulus, bounds));
                }
            }
        }
        facts
    }
}
