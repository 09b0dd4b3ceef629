//! What remains of the cyclic facts when variables leave or change their names.

use std::rc::Rc;

use smallvec::SmallVec;

use super::Env;
use crate::domain::env::fact::Fact;
use crate::domain::octagon::Vars;
use crate::domain::residues::{Residues, gcd};
use crate::domain::{Linear, Var};

impl Env {
    pub(in crate::domain::env) fn mentions(&self, wanted: impl Fn(Var) -> bool) -> bool {
        self.cyclic_relations().flatten().any(|&var| wanted(var))
    }

    /// Projects variables out of the facts. It has to come before they leave the octagons.
    pub(in crate::domain::env) fn forget(&mut self, is_gone: &dyn Fn(Var) -> bool) {
        if self.mentions(is_gone) {
            if self.cases().iter().any(|case| case.vars.iter().any(|&var| is_gone(var))) {
                let cases = self.changed_cases(is_gone, |env, facts| env.without(facts, is_gone));
                self.store_cases(cases);
            }
            self.store(self.without(self.facts().to_vec(), is_gone));
        }
    }

    /// Drops the facts and cases from which no chain of relations leads to a variable to `keep`.
    /// That is far cheaper than to project their variables out.
    pub(in crate::domain::env) fn drop_unconnected(&mut self, keep: &dyn Fn(Var) -> bool) {
        let mut apart: SmallVec<[&[Var]; 16]> = self.cyclic_relations().collect();
        let mut reached = Vars::new();
        loop {
            let before = apart.len();
            apart.retain(|vars| {
                let mut near = vars.iter().chain(vars.iter().flat_map(|&var| self.related(var)));
                let is_connected = near.any(|var| keep(*var) || reached.contains(var));
                reached.extend_from_slice(if is_connected { vars } else { &[] });
                !is_connected
            });
            if apart.is_empty() {
                return;
            }
            if apart.len() == before {
                break;
            }
        }
        drop(apart);
        let facts = self.facts().iter().filter(|fact| reached.contains(&fact.vars[0]));
        self.facts = Some(facts.cloned().collect::<Rc<[_]>>()).filter(|all| !all.is_empty());
        let cases = self.cases().iter().filter(|case| reached.contains(&case.pointer));
        self.cases = Some(cases.cloned().collect::<Rc<[_]>>()).filter(|all| !all.is_empty());
    }

    /// Makes `facts` the only ones, and gives them and the cases new names.
    pub(in crate::domain::env) fn store_renamed(
        &mut self,
        facts: &[Fact],
        name: impl Fn(Var) -> Var,
    ) {
        self.store(super::cases::renamed(facts, &name));
        self.rename_cases(name);
    }

    /// What `facts` and the octagons imply for the variables that stay.
    pub(super) fn without(&self, facts: Vec<Fact>, is_gone: &dyn Fn(Var) -> bool) -> Vec<Fact> {
        let rename = |var| is_gone(var).then(|| self.synonym(var, is_gone))?;
        let renamed = facts.into_iter().filter_map(|fact| {
            if fact.vars.iter().any(|&var| is_gone(var)) {
                fact.substitute(rename)
            } else {
                Some(fact)
            }
        });
        let mut facts = self.merged(renamed.collect());
        while let Some(var) =
            facts.iter().flat_map(|fact| fact.vars.iter().copied()).find(|&var| is_gone(var))
        {
            let own: Vec<Fact> = facts.extract_if(.., |fact| fact.vars.contains(&var)).collect();
            let neighbours = self.related(var).iter().filter(|&&other| !is_gone(other));
            let differences: Vec<Fact> = neighbours
                .filter_map(|&other| {
                    let form = Linear::var(var).minus(&Linear::var(other));
                    let bounds = self.bounds(&form);
                    let ((lo, hi), (least, most)) = (self.range(var), self.range(other));
                    Fact::new(&form, &Residues::new(0, [bounds]))
                        .filter(|_| bounds != (lo - most, hi - least))
                })
                .collect();
            for (index, fact) in own.iter().enumerate() {
                let (factor, modulus) = (fact.form.factor(var), fact.set.modulus);
                facts.extend(Fact::new(
                    &fact.form.plus_multiple(&Linear::var(var), -factor),
                    &fact.set.plus(&self.multiple_of(var, -factor, modulus)),
                ));
                let others = own[..index].iter().chain(&differences);
                for other in others.filter(|other| fact.set.is_single() || other.set.is_single()) {
                    facts.extend(
                        self.cancel(var, fact, other).or_else(|| self.cancel(var, other, fact)),
                    );
                }
            }
            facts.retain(|fact| !fact.set.is_all());
            facts = self.merged(facts);
            facts.truncate(2 * super::MOST_FACTS);
        }
        facts
    }

    /// `fact` minus the multiple of `other` that has as much of `var`.
    fn cancel(&self, var: Var, fact: &Fact, other: &Fact) -> Option<Fact> {
        let (wanted, own) = (fact.form.factor(var), other.form.factor(var));
        let factor = (wanted % own == 0).then(|| -wanted / own)?;
        let modulus = gcd(fact.set.modulus, other.set.modulus * factor);
        let set = self.scaled(fact, 1, modulus).plus(&self.scaled(other, factor, modulus));
        Fact::new(&fact.form.plus_multiple(&other.form, factor), &set)
    }
}
