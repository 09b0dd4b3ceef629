//! Octagons, as small independent components.

mod bound;
mod dense;
mod kernel;
mod matrix;
mod partition;

use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

pub use kernel::Kernel;
pub use matrix::{Literal, Matrix};
pub(super) use partition::Groups;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::Var;

pub(super) type Vars = SmallVec<[Var; 16]>;

/// Variables that are connected by relations which their ranges do not imply.
#[derive(PartialEq, Eq)]
pub(super) struct Component {
    hash: u64,
    /// Sorted; the indices of the matrix.
    pub vars: Vars,
    /// Only a widening leaves a component that is not closed.
    pub closed: bool,
    pub matrix: Matrix,
}

impl Component {
    /// The components of a matrix. Variables without a name are projected away.
    pub fn split(matrix: &Matrix, names: &[Option<Var>], closed: bool) -> SmallVec<[Rc<Self>; 2]> {
        let mut components = SmallVec::new();
        for mut indices in partition::partition(matrix, names) {
            indices.sort_unstable_by_key(|&i| names[i]);
            let vars: Vars = indices.iter().filter_map(|&i| names[i]).collect();
            let matrix = matrix.project(&indices);
            let hash = FxBuildHasher.hash_one((&vars, &matrix));
            components.push(Rc::new(Self { hash, vars, closed, matrix }));
        }
        components
    }

    pub fn index(&self, var: Var) -> Option<usize> {
        self.vars.iter().position(|&own| own == var)
    }

    pub fn term(&self, literal: Literal) -> Term {
        Term { var: self.vars[literal.index()], negated: literal.is_negated() }
    }
}

impl Hash for Component {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

/// The measure of a variable, or its negation.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub var: Var,
    pub negated: bool,
}

impl Term {
    /// With the sign of `factor`.
    pub fn of((var, factor): (Var, i128)) -> Self {
        Self { var, negated: factor < 0 }
    }

    /// Its literal in a matrix over `vars`.
    pub fn among(self, vars: &[Var]) -> Option<Literal> {
        Some(Literal::new(vars.iter().position(|&var| var == self.var)?, self.negated))
    }
}
