//! The residues of any form, from the cyclic facts and the octagons together.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Env;
use crate::domain::env::fact::{Congruence, Fact, LARGEST_FACTOR};
use crate::domain::residues::{Residues, divide, gcd};
use crate::domain::{Linear, Literal, Var};

/// The most facts in one derivation: enough for an offset, a step and the indices' distance.
const LONGEST_CHAIN: usize = 3;

/// The facts of a state, with one name for all variables that differ by a known constant.
pub(super) struct Solver<'a> {
    env: &'a Env,
    facts: Vec<Fact>,
    /// The variables that `facts` spell as a multiple of another, such as a slot's offset.
    definitions: SmallVec<[(Var, Linear); 4]>,
    /// What `search` has found for forms without a constant, and with how many steps left.
    known: RefCell<FxHashMap<(Linear, i128), (usize, Residues)>>,
}

impl Env {
    /// False only if the form is congruent to no number of the `ranges`.
    pub fn may_be(
        &self,
        congruence: &Congruence,
        ranges: impl IntoIterator<Item = (i128, i128)>,
    ) -> bool {
        let solver = self.solver();
        let defined = solver.definitions.iter().map(|(_, value)| value);
        let forms =
            solver.facts.iter().map(|fact| &fact.form).chain(defined).chain([&congruence.form]);
        let factors = forms.flat_map(Linear::terms).map(|term| term.1.abs());
        let mut moduli = vec![congruence.modulus];
        for factor in factors.filter(|&factor| factor <= LARGEST_FACTOR) {
            let periods = solver.facts.iter().map(|fact| fact.set.modulus * factor);
            moduli.extend(periods.map(|period| gcd(period, congruence.modulus)));
        }
        moduli.sort_unstable();
        moduli.dedup();
        let known: Vec<_> =
            moduli.iter().map(|&modulus| solver.residues(&congruence.form, modulus)).collect();
        ranges.into_iter().any(|range| {
            known.iter().all(|set| !set.meet(&Residues::new(set.modulus, [range])).is_empty())
        })
    }

    pub(super) fn solver(&self) -> Solver<'_> {
        let facts = self.facts().iter().chain(self.settled_facts());
        let facts = facts.filter_map(|fact| fact.substitute(|var| self.synonym(var, &|_| false)));
        let mut facts: Vec<Fact> = facts.collect();
        let mut definitions: SmallVec<[(Var, Linear); 4]> = SmallVec::new();
        while let Some((var, value)) = facts.iter().find_map(Fact::definition) {
            let replace = |own| (own == var).then(|| value.clone());
            facts = facts.iter().filter_map(|fact| fact.substitute(replace)).collect();
            definitions.iter_mut().for_each(|(_, earlier)| *earlier = earlier.substitute(replace));
            definitions.push((var, value));
        }
        Solver { env: self, facts: self.merged(facts), definitions, known: RefCell::default() }
    }

    /// A constant that equals `var`, or else the first variable before it that does but for a
    /// constant and its sign. Those to `avoid` come last.
    pub(super) fn synonym(&self, var: Var, avoid: &dyn Fn(Var) -> bool) -> Option<Linear> {
        let (lo, hi) = self.range(var);
        if lo == hi {
            return Some(Linear::constant(lo));
        }
        let component = self.components.get(var)?;
        let own = Literal::new(component.index(var)?, false);
        let by = |index: usize, sign: i128| {
            let other = Literal::new(index, sign < 0);
            let up = component.matrix.bound(own, -other)?;
            (component.matrix.bound(-own, other)? == -up).then(|| {
                Linear::constant(up).plus_multiple(&Linear::var(component.vars[index]), sign)
            })
        };
        let among = |is_avoided| {
            (0..component.vars.len()).filter(move |&i| avoid(component.vars[i]) == is_avoided)
        };
        let mut earlier = among(false).chain(among(true)).take_while(|&index| index != own.index());
        earlier.find_map(|index| by(index, 1).or_else(|| by(index, -1)))
    }

    /// What the values and octagons alone say.
    pub(super) fn plain_residues(&self, form: &Linear, modulus: i128) -> Residues {
        let hull = Residues::new(modulus, [self.bounds(form)]);
        if form.terms().iter().all(|term| term.1.abs() == 1) {
            return hull;
        }
        let constant = Residues::new(modulus, [form.offset()]);
        hull.meet(&form.terms().iter().fold(constant, |sum, &(var, factor)| {
            sum.plus(&self.multiple_of(var, factor, modulus))
        }))
    }

    pub(super) fn multiple_of(&self, var: Var, factor: i128, modulus: i128) -> Residues {
        if modulus != 0 && divide(factor, modulus).1 == 0 {
            return Residues::new(modulus, [(0, 0)]);
        }
        Residues::new(0, [self.range(var)]).times(factor, modulus)
    }

    /// What a fact says of a multiple of its form.
    pub(super) fn scaled(&self, fact: &Fact, factor: i128, modulus: i128) -> Residues {
        let inner = divide(modulus, gcd(modulus, factor)).0;
        fact.set.convert(inner, self.bounds(&fact.form)).times(factor, modulus)
    }
}

impl Fact {
    /// A variable that the fact gives exactly, by a multiple of one other.
    fn definition(&self) -> Option<(Var, Linear)> {
        let (constant, &[first, second]) = (self.set.as_constant()?, self.form.terms()) else {
            return None;
        };
        let (var, sign) = [second, first].into_iter().find(|term| term.1.abs() == 1)?;
        Some((var, Linear::var(var).minus(&self.form.shifted(-constant).times(sign))))
    }
}

impl Solver<'_> {
    pub fn residues(&self, form: &Linear, modulus: i128) -> Residues {
        let form = form.substitute(|var| self.env.synonym(var, &|_| false));
        let spelt = form.substitute(|var| {
            self.definitions.iter().find(|own| own.0 == var).map(|own| own.1.clone())
        });
        let found = self.search(&spelt, modulus, LONGEST_CHAIN);
        if spelt == form { found } else { found.meet(&self.env.plain_residues(&form, modulus)) }
    }

    fn search(&self, form: &Linear, modulus: i128, steps: usize) -> Residues {
        if form.terms().is_empty() {
            return Residues::new(modulus, [form.offset()]);
        }
        let key = (form.divided(1), modulus);
        let known = self.known.borrow().get(&key).filter(|known| known.0 >= steps).cloned();
        let (_, found) = known.unwrap_or_else(|| {
            let found = (steps, self.split(&key.0, modulus, steps));
            self.known.borrow_mut().insert(key, found.clone());
            found
        });
        found.plus(&Residues::new(modulus, [form.offset()]))
    }

    /// Splits the form into a multiple of a fact and a rest that is no longer, in every way.
    fn split(&self, form: &Linear, modulus: i128, steps: usize) -> Residues {
        let mut best = self.env.plain_residues(form, modulus);
        let splits = self.facts.iter().flat_map(|fact| {
            let quotients = fact.form.terms().iter().filter_map(|&(var, own)| {
                let wanted = form.factor(var);
                let (quotient, rest) = divide(wanted, own.abs());
                (wanted != 0 && rest == 0).then(|| quotient * own.signum())
            });
            let mut quotients: SmallVec<[i128; 3]> = quotients.collect();
            quotients.dedup();
            quotients.into_iter().map(move |quotient| (fact, quotient))
        });
        for (fact, quotient) in splits {
            if best.is_single() || steps == 0 {
                break;
            }
            let rest = form.plus_multiple(&fact.form, -quotient);
            let is_progress = rest.terms().len() < form.terms().len()
                || rest.terms().len() == form.terms().len() && self.is_definition(fact);
            if !is_progress || quotient.abs() > LARGEST_FACTOR {
                continue;
            }
            let part = self.env.scaled(fact, quotient, modulus);
            if !part.is_all() {
                best = best.meet(&part.plus(&self.search(&rest, modulus, steps - 1)));
            }
        }
        best
    }

    /// Whether the fact gives one variable in terms of others: exactly, or as an offset in a row.
    fn is_definition(&self, fact: &Fact) -> bool {
        fact.set.is_single() || fact.form.terms().iter().any(|term| term.1.abs() > 1)
    }
}
