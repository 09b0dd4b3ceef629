//! A cyclic fact, and the forms and cases that such facts are about.

use std::rc::Rc;

use smallvec::SmallVec;

use crate::domain::residues::{Residues, gcd};
use crate::domain::{Linear, Var};

const MOST_TERMS: usize = 3;

/// With these limits, no product of a modulus and a factor overflows.
pub const LARGEST_FACTOR: i128 = 1 << 16;

const LARGEST_MODULUS: i128 = 1 << 80;

/// A form that matters only up to multiples of `modulus`, or exactly if that is 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Congruence {
    pub form: Linear,
    pub modulus: i128,
}

/// A form whose residues joins and widenings look for, although no step has spoken of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Template {
    pub congruence: Congruence,
    /// A widening may stop at this distance from 0.
    pub capacity: i128,
}

impl Template {
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.congruence.form.terms().iter().map(|term| term.0)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Fact {
    /// It has no constant, and its first factor is positive. Its factors and the modulus are coprime.
    pub form: Linear,
    pub vars: SmallVec<[Var; MOST_TERMS]>,
    pub set: Residues,
}

/// Sorted by form and modulus, with one fact for each. Absent when there are none.
pub(super) type Facts = Option<Rc<[Fact]>>;

impl Fact {
    /// That `form` is in `set`, for some number of its constant interval.
    pub fn new(form: &Linear, set: &Residues) -> Option<Self> {
        let (terms, modulus) = (form.terms(), set.modulus);
        let sign = terms.first()?.1.signum();
        let is_small = terms.len() <= MOST_TERMS
            && terms.iter().all(|term| term.1.abs() <= LARGEST_FACTOR)
            && modulus <= LARGEST_MODULUS;
        is_small.then(|| {
            let (lo, hi) = form.offset();
            let divisor = terms.iter().fold(modulus, |divisor, term| gcd(divisor, term.1));
            let set = if (lo, hi, sign, divisor) == (0, 0, 1, 1) {
                set.clone()
            } else {
                set.plus(&Residues::new(modulus, [(-hi, -lo)]))
                    .times(sign, modulus)
                    .divided(divisor)
            };
            let vars = terms.iter().map(|term| term.0).collect();
            Self { form: form.divided(sign * divisor), vars, set }
        })
    }

    /// With other forms for some of its variables.
    pub fn substitute(&self, by: impl Fn(Var) -> Option<Linear>) -> Option<Self> {
        Self::new(&self.form.substitute(by), &self.set)
    }

    /// Whether it can tell slots apart: a mere range of a pointer, or of its distance, cannot.
    pub fn is_sharp(&self) -> bool {
        let is_scaled = self.form.terms().iter().any(|term| term.1.abs() > 1);
        self.vars.len() > 1
            && (self.set.is_single() || !is_scaled || self.set.modulus != 0 || !self.set.is_range())
    }

    pub fn key(&self) -> (&[(Var, i128)], i128) {
        (self.form.terms(), self.set.modulus)
    }
}

/// What else holds if `pointer` is not null.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Case {
    pub pointer: Var,
    /// The pointer, and the variables of the facts.
    pub vars: SmallVec<[Var; 4]>,
    pub facts: Vec<Fact>,
}

/// Sorted by pointer. Absent when there are none.
pub(super) type Cases = Option<Rc<[Case]>>;
