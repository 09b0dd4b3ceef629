//! A working copy of some components, in which the octagon and the values reduce each other.

use smallvec::SmallVec;

use super::Env;
use crate::domain::octagon::{Component, Vars};
use crate::domain::{Linear, Literal, Matrix, Value, Var};

/// Strides and relations can shave each other's bounds one step at a time, so the exchange is cut.
const REDUCTION_ROUNDS: usize = 6;

/// Whole components, and variables of none. Nothing reaches the `Env` before [`Env::commit`].
pub(super) struct Block {
    pub vars: Vars,
    pub values: SmallVec<[Value; 8]>,
    pub matrix: Matrix,
}

impl Env {
    /// The block of those `seeds` that are in scope.
    pub(super) fn gather(&self, seeds: impl IntoIterator<Item = Var>) -> Block {
        let vars = self.reach(seeds);
        let values = vars.iter().filter_map(|&var| self.get(var).cloned()).collect();
        let matrix = match vars.first().and_then(|&var| self.components.get(var)) {
            Some(only) if only.vars == vars => only.matrix.clone(),
            _ => self.matrix(&vars),
        };
        Block { vars, values, matrix }
    }

    /// The `seeds` that are in scope, and the variables that are related to them.
    pub(super) fn reach(&self, seeds: impl IntoIterator<Item = Var>) -> Vars {
        let mut vars = Vars::new();
        for seed in seeds {
            if !vars.contains(&seed) {
                match self.related(seed) {
                    [] => vars.extend(self.get(seed).map(|_| seed)),
                    related => vars.extend_from_slice(related),
                }
            }
        }
        vars
    }

    pub(super) fn range(&self, var: Var) -> (i128, i128) {
        self.get(var).map_or((-Linear::UNBOUNDED, Linear::UNBOUNDED), Value::measure)
    }

    /// What the values alone say of `vars`.
    pub(super) fn range_matrix(&self, vars: &[Var]) -> Matrix {
        Matrix::from_ranges(vars.iter().map(|&var| self.range(var)))
    }

    /// All that is known of `vars`.
    pub(super) fn matrix(&self, vars: &[Var]) -> Matrix {
        let mut matrix = self.range_matrix(vars);
        if let Some(only) = vars.first().and_then(|&var| self.components.get(var))
            && *only.vars == *vars
        {
            matrix.meet(&only.matrix);
            return matrix;
        }
        for (i, &var) in vars.iter().enumerate() {
            let Some(component) = self.components.get(var) else { continue };
            let Some(own) = component.index(var) else { continue };
            for (j, &other) in vars[..i].iter().enumerate() {
                let Some(theirs) = component.index(other) else { continue };
                for (a, x) in Literal::both(i).into_iter().zip(Literal::both(own)) {
                    for (b, y) in Literal::both(j).into_iter().zip(Literal::both(theirs)) {
                        if let Some(bound) = component.matrix.bound(x, y) {
                            matrix.record(a, b, bound);
                        }
                    }
                }
            }
        }
        matrix
    }

    /// Reduces a block whose matrix is closed, and stores it. If a variable is in it twice, the
    /// last counts. If it is infeasible, the result is false and nothing changes.
    #[must_use]
    pub(super) fn commit(&mut self, mut block: Block) -> bool {
        if block.reduce().is_none() {
            return false;
        }
        let mut names = SmallVec::<[_; 20]>::new();
        for (i, (&var, value)) in block.vars.iter().zip(block.values).enumerate() {
            let current = !block.vars[i + 1..].contains(&var);
            let (lo, hi) = value.measure();
            names.push((current && lo < hi).then_some(var));
            if current {
                self.values.insert(var, value);
            }
        }
        self.replace(&block.vars, &Component::split(&block.matrix, &names, true));
        true
    }
}

impl Block {
    /// Ends with no value wider than its range in the matrix.
    fn reduce(&mut self) -> Option<()> {
        self.clamp_values()?;
        for _ in 0..REDUCTION_ROUNDS {
            self.share_between_equals()?;
            if !self.constrain_ranges()? {
                break;
            }
            self.clamp_values()?;
        }
        Some(())
    }

    fn clamp_values(&mut self) -> Option<()> {
        for (i, value) in self.values.iter_mut().enumerate() {
            let limit =
                |a| self.matrix.bound(a, a).map_or(Linear::UNBOUNDED, |doubled| doubled >> 1);
            let [up, down] = Literal::both(i).map(limit);
            let (lo, hi) = value.measure();
            if lo < -down || up < hi {
                *value = value.clamp(-down, up)?;
            }
        }
        Some(())
    }

    /// Tells whether the matrix changed.
    fn constrain_ranges(&mut self) -> Option<bool> {
        let mut changed = false;
        for (i, value) in self.values.iter().enumerate() {
            let (lo, hi) = value.measure();
            for (a, doubled) in Literal::both(i).into_iter().zip([2 * hi, -2 * lo]) {
                changed |= self.matrix.improves(a, a, doubled);
                self.matrix.constrain(a, a, doubled).then_some(())?;
            }
        }
        Some(changed)
    }

    /// Equal numbers have the same bits and strides, whatever their types.
    fn share_between_equals(&mut self) -> Option<()> {
        for i in 0..self.vars.len() {
            for j in 0..i {
                let (a, b) = (Literal::new(i, false), Literal::new(j, true));
                if self.matrix.bound(a, b) == Some(0) && self.matrix.bound(-a, -b) == Some(0) {
                    self.share(i, j)?;
                    self.share(j, i)?;
                }
            }
        }
        Some(())
    }

    fn share(&mut self, to: usize, from: usize) -> Option<()> {
        if let (Some(own), Some(theirs)) = (self.values[to].plain(), self.values[from].plain())
            && own != theirs
        {
            self.values[to] = self.values[to].only(own.equal_to(theirs)?)?;
        }
        Some(())
    }
}
