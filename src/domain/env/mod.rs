//! Abstract states: a value for each variable, and octagons over their measures.

mod block;
mod cyclic;
mod fact;
mod lattice;
mod scope;
mod transfer;

use std::fmt;
use std::rc::Rc;

use fact::{Cases, Facts};
pub use fact::{Congruence, Template};
use smallvec::SmallVec;

use super::map::Map;
use super::octagon::{Component, Term};
use super::{Base, Value, Var, VarSet};

/// What the analysis knows of variables in advance.
pub trait Hints {
    /// Where a widening may stop, sorted.
    fn thresholds(&self, var: Var) -> &[i128];

    /// The size of an object. A growing offset into it may stop at its last two bytes, and just past them.
    fn size(&self, _base: Base) -> Option<i128> {
        None
    }

    /// Joins and widenings look for new relations only among differing variables of one pack.
    fn pack(&self, var: Var) -> Option<u32>;

    /// Whether any variable is a cursor.
    fn has_cursors(&self) -> bool {
        false
    }

    /// Whether the variable marks a place in a ring, so that a join should see if it wraps around.
    fn is_cursor(&self, _var: Var) -> bool {
        false
    }

    fn templates(&self) -> &[Template] {
        &[]
    }

    /// Whether a union looks for the templates even where its two sides agree on them.
    fn asks_always(&self) -> bool {
        false
    }

    /// The variables that may keep a pointer to a slot of a ring between calls.
    fn slot_pointers(&self) -> &[Var] {
        &[]
    }

    /// The flags that may tell more of other variables while they are set.
    fn switches(&self) -> &[Var] {
        &[]
    }

    /// The forms to look for where such a pointer, a copy of one, or such a flag is not zero.
    fn slot_templates(&self, _var: Var) -> Vec<Template> {
        Vec::new()
    }
}

/// A non-empty set of states. After an operation has returned false, its contents mean nothing.
///
/// Copies share their structure, and binary operations skip what is shared. The normal form has
/// tightly closed components whose ranges are the measures of the values. Soundness never
/// depends on it: a widening leaves it, and so may numbers beyond 60 bits or a slow reduction.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Env {
    values: Map<Value>,
    /// Each variable of a component maps to it, and has a value.
    components: Map<Rc<Component>>,
    /// Each of their variables has a value.
    facts: Facts,
    cases: Cases,
}

/// What a state says of some variables. It serves only to recognise states that say the same.
#[derive(PartialEq, Eq, Hash)]
pub struct Glimpse(Env);

impl Env {
    pub fn glimpse(&self, vars: &VarSet) -> Glimpse {
        let (values, components) = (self.values.filter(vars), self.components.filter(vars));
        Glimpse(Self { values, components, facts: self.facts.clone(), cases: self.cases.clone() })
    }

    /// `None` if the variable is not in scope.
    #[inline]
    pub fn get(&self, var: Var) -> Option<&Value> {
        self.values.get(var)
    }

    /// In order of the variables.
    pub fn iter(&self) -> impl Iterator<Item = (Var, &Value)> {
        self.values.iter()
    }

    /// Gives the variable a value, and no relations.
    pub fn set(&mut self, var: Var, value: Value) {
        self.forget(&|own| own == var);
        self.detach(&[var]);
        self.values.insert(var, value);
    }

    /// The variables of `var`'s component, itself included, or none.
    pub fn related(&self, var: Var) -> &[Var] {
        self.components.get(var).map_or(&[], |component| &component.vars)
    }

    /// The variables of each component, and of each cyclic fact.
    pub fn relations(&self) -> impl Iterator<Item = &[Var]> {
        self.each_component().map(|component| &component.vars[..]).chain(self.cyclic_relations())
    }

    fn cyclic_relations(&self) -> impl Iterator<Item = &[Var]> {
        let facts = self.facts().iter().map(|fact| &fact.vars[..]);
        facts.chain(self.cases().iter().map(|case| &case.vars[..]))
    }

    pub fn drop_relations(&mut self) {
        self.components = Map::default();
        (self.facts, self.cases) = (None, None);
    }

    /// Whether anything is known of the variable besides its value.
    pub fn is_related(&self, var: Var) -> bool {
        !self.related(var).is_empty() || self.mentions(|own| own == var)
    }

    /// The variables that `is_wanted` accepts and that a bound or a fact ties directly to a seed, sorted.
    pub fn neighbours(
        &self,
        is_seed: impl Fn(Var) -> bool,
        is_wanted: impl Fn(Var) -> bool,
    ) -> Vec<Var> {
        let is_mixed = |vars: &[Var]| {
            vars.iter().any(|&var| is_seed(var)) && vars.iter().any(|&var| is_wanted(var))
        };
        let mut found = Vec::new();
        for component in self.each_component().filter(|component| is_mixed(&component.vars)) {
            for (a, b, _) in component.matrix.beyond(&self.range_matrix(&component.vars)) {
                let pair = [a, b].map(|literal| component.term(literal).var);
                found.extend(pair.into_iter().filter(|_| is_mixed(&pair)));
            }
        }
        found.extend(self.cyclic_relations().filter(|vars| is_mixed(vars)).flatten());
        found.retain(|&var| is_wanted(var));
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Whether the two say the same of `vars`: their values, and all relations that they have.
    pub fn agrees_on(&self, other: &Self, vars: &VarSet) -> bool {
        let is_apart = |var: Var| !vars.contains(var.0 as usize);
        let is_mentioned = |env: &Self| env.mentions(|var| !is_apart(var));
        let is_loose = |env: &Self, var| {
            env.related(var).iter().all(|&own| is_apart(own))
                && !(is_mentioned(env) && env.is_cyclic(var))
        };
        let is_free = |var| is_apart(var) && is_loose(self, var) && is_loose(other, var);
        ((&self.facts, &self.cases) == (&other.facts, &other.cases)
            || !is_mentioned(self) && !is_mentioned(other))
            && self.values.all_differences(&other.values, |var, _, _| is_free(var))
            && self.components.all_differences(&other.components, |var, _, _| is_free(var))
    }

    fn each_component(&self) -> impl Iterator<Item = &Rc<Component>> {
        self.components.iter().filter(|(var, own)| own.vars[0] == *var).map(|(_, own)| own)
    }

    /// Takes the sorted `vars` out of their components.
    fn detach(&mut self, vars: &[Var]) {
        for &var in vars {
            if let Some(component) = self.components.get(var).cloned() {
                self.project(&component, |var| vars.binary_search(&var).is_err());
            }
        }
    }

    /// Replaces a component by what it says of the variables to `keep`.
    fn project(&mut self, component: &Component, keep: impl Fn(Var) -> bool) {
        if component.vars.iter().filter(|&&var| keep(var)).count() < 2 {
            return self.replace(&component.vars, &[]);
        }
        let names: SmallVec<[_; 16]> =
            component.vars.iter().map(|&var| keep(var).then_some(var)).collect();
        self.replace(
            &component.vars,
            &Component::split(&component.matrix, &names, component.closed),
        );
    }

    /// Makes `parts` the only components of `vars`.
    fn replace(&mut self, vars: &[Var], parts: &[Rc<Component>]) {
        for &var in vars {
            match parts.iter().find(|part| part.vars.contains(&var)) {
                Some(part) => self.components.insert(var, part.clone()),
                None => self.components.remove(var),
            }
        }
    }
}

impl fmt::Debug for Env {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut list = f.debug_set();
        for (var, value) in self.iter() {
            list.entry(&format_args!("v{}: {value:?}", var.0));
        }
        let show = |term: Term| format!("{}v{}", if term.negated { '-' } else { '+' }, term.var.0);
        for component in self.each_component() {
            for (a, b, bound) in component.matrix.beyond(&self.range_matrix(&component.vars)) {
                let (a, b) = (show(component.term(a)), show(component.term(b)));
                list.entry(&format_args!("{b} {a} <= {bound}"));
            }
        }
        for fact in self.facts() {
            list.entry(&format_args!("{:?} in {:?}", fact.form.terms(), fact.set));
        }
        for case in self.cases() {
            for fact in &case.facts {
                list.entry(&format_args!(
                    "v{} null or {:?} in {:?}",
                    case.pointer.0,
                    fact.form.terms(),
                    fact.set
                ));
            }
        }
        list.finish()
    }
}
