//! An octagon as a matrix, and its tight closure.
//!
//! See Miné, "The Octagon Abstract Domain"; Bagnara, Hill and Zaffanella, "An Improved Tight
//! Closure Algorithm for Integer Octagonal Constraints"; and, for one new constraint, Chawdhary,
//! Robbins and King, "Incrementally Closing Octagons".

use std::ops::Neg;

use smallvec::SmallVec;

use super::Kernel;
use super::bound::{NONE, fit, mean, sum};

/// Below this, to narrow the bounds costs more than vectors save.
const LEAST_VECTOR_SIDE: usize = 8;

/// A variable of a matrix, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal(usize);

impl Literal {
    #[inline]
    pub fn new(index: usize, negated: bool) -> Self {
        Self(2 * index + usize::from(negated))
    }

    /// The variable and its negation.
    #[inline]
    pub fn both(index: usize) -> [Self; 2] {
        [Self(2 * index), Self(2 * index + 1)]
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 / 2
    }

    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }
}

impl Neg for Literal {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Upper bounds of `a + b` for all literals `a` and `b`. So it is symmetric, the diagonal bounds
/// the doubled variables, and a path from `a` to `b` goes through `a - k` and `k + b`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Matrix {
    /// Twice the number of variables.
    side: usize,
    cells: Vec<i64>,
}

/// The inner loop of every closure: `row = min(row, step + via)`.
#[inline]
fn relax(row: &mut [i64], step: i64, via: &[i64]) {
    if step < NONE {
        for (cell, &rest) in row.iter_mut().zip(via) {
            let path = if rest == NONE { NONE } else { (step + rest).max(-NONE) };
            *cell = path.min(*cell);
        }
    }
}

type Row = SmallVec<[i64; 32]>;

impl Matrix {
    /// Unrelated variables with these ranges. It is closed.
    pub fn from_ranges(ranges: impl Iterator<Item = (i128, i128)>) -> Self {
        let doubled: Row = ranges.flat_map(|(lo, hi)| [fit(2 * hi), fit(-2 * lo)]).collect();
        let side = doubled.len();
        let mut cells = Vec::with_capacity(side * side);
        for (a, &own) in doubled.iter().enumerate() {
            cells.extend(doubled.iter().map(|&other| mean(own, other)));
            cells[a * side + (a ^ 1)] = 0;
        }
        Self { side, cells }
    }

    #[inline]
    fn at(&self, a: usize, b: usize) -> i64 {
        self.cells[a * self.side + b]
    }

    fn row(&self, a: usize) -> Row {
        Row::from_slice(&self.cells[a * self.side..][..self.side])
    }

    /// The upper bound of `a + b`.
    #[inline]
    pub fn bound(&self, a: Literal, b: Literal) -> Option<i128> {
        let cell = self.at(a.0, b.0);
        (cell < NONE).then_some(cell.into())
    }

    /// Whether `a + b <= bound` would be news.
    #[inline]
    pub fn improves(&self, a: Literal, b: Literal, bound: i128) -> bool {
        fit(bound) < self.at(a.0, b.0)
    }

    /// Whether the bound of `a + b` says more than the ranges of the two do.
    #[inline]
    pub fn is_essential(&self, a: Literal, b: Literal) -> bool {
        self.at(a.0, b.0) < mean(self.at(a.0, a.0), self.at(b.0, b.0))
    }

    /// Each `a + b <= bound`, between two variables, that is essential here and not in `other`.
    pub fn beyond(&self, other: &Self) -> impl Iterator<Item = (Literal, Literal, i128)> {
        let (mut a, mut b) = (2, 0);
        std::iter::from_fn(move || {
            while a < self.side {
                let (x, y, bound) = (Literal(a), Literal(b), self.at(a, b));
                (a, b) = if b + 1 == a & !1 { (a + 1, 0) } else { (a, b + 1) };
                if bound < other.at(x.0, y.0) && self.is_essential(x, y) {
                    return Some((x, y, bound.into()));
                }
            }
            None
        })
    }

    /// Records `a + b <= bound`, without closing.
    #[inline]
    pub fn record(&mut self, a: Literal, b: Literal, bound: i128) {
        for cell in [a.0 * self.side + b.0, b.0 * self.side + a.0] {
            self.cells[cell] = self.cells[cell].min(fit(bound));
        }
    }

    /// The tight closure, in cubic time. False if there is no integer solution.
    #[must_use]
    pub fn close(&mut self) -> bool {
        self.close_with((self.side >= LEAST_VECTOR_SIDE).then(Kernel::fastest))
    }

    /// [`Self::close`] by a given kernel, or else a cell at a time.
    #[must_use]
    pub fn close_with(&mut self, kernel: Option<Kernel>) -> bool {
        if let Some(is_feasible) = kernel.and_then(|it| it.close(&mut self.cells, self.side)) {
            return is_feasible;
        }
        for k in 0..self.side {
            let via = self.row(k);
            for row in self.cells.chunks_exact_mut(self.side) {
                relax(row, row[k ^ 1], &via);
            }
        }
        self.tighten()
    }

    /// Adds `a + b <= bound` to a closed matrix and closes it again, in quadratic time. False if
    /// there is no integer solution.
    #[must_use]
    pub fn constrain(&mut self, a: Literal, b: Literal, bound: i128) -> bool {
        if !self.improves(a, b, bound) {
            return true;
        }
        let bound = fit(bound);
        let (from_a, from_b) = (self.row((-a).0), self.row((-b).0));
        // A shortest path takes the new edge at most once in each direction.
        let twice_a = sum(sum(bound, from_b[(-b).0]), bound);
        let twice_b = sum(sum(bound, from_a[(-a).0]), bound);
        for (i, row) in self.cells.chunks_exact_mut(self.side).enumerate() {
            relax(row, sum(from_a[i], bound).min(sum(from_b[i], twice_b)), &from_b);
            relax(row, sum(from_b[i], bound).min(sum(from_a[i], twice_a)), &from_a);
        }
        self.tighten()
    }

    /// From shortest paths to the tight closure: rounds the ranges to integers, checks them, and
    /// bounds each sum by them.
    fn tighten(&mut self) -> bool {
        let doubled: Row = (0..self.side).map(|a| self.at(a, a) & !1).collect();
        if (0..self.side).any(|a| self.at(a, a ^ 1) < 0 || sum(doubled[a], doubled[a ^ 1]) < 0) {
            return false;
        }
        for (row, &own) in self.cells.chunks_exact_mut(self.side.max(1)).zip(&doubled) {
            for (cell, &other) in row.iter_mut().zip(&doubled) {
                *cell = mean(own, other).min(*cell);
            }
        }
        true
    }

    /// The matrix of the variables with these indices. Projection keeps closure.
    pub fn project(&self, indices: &[usize]) -> Self {
        let mut cells = Vec::with_capacity(4 * indices.len() * indices.len());
        for a in indices.iter().flat_map(|i| [2 * i, 2 * i + 1]) {
            for &j in indices {
                cells.extend_from_slice(&self.cells[a * self.side + 2 * j..][..2]);
            }
        }
        Self { side: 2 * indices.len(), cells }
    }

    /// With a last variable that is `source` plus a number in `lo..=hi`. That keeps closure.
    pub fn with_copy(&self, source: Literal, lo: i128, hi: i128) -> Self {
        let (up, down, side) = (fit(hi), fit(-lo), self.side + 2);
        let (plus, minus) = (source.0, (-source).0);
        let mut cells = Vec::with_capacity(side * side);
        for row in self.cells.chunks_exact(self.side) {
            cells.extend_from_slice(row);
            cells.extend_from_slice(&[sum(row[plus], up), sum(row[minus], down)]);
        }
        let doubled = |a: usize, step: i64| sum(self.at(a, a), sum(step, step));
        cells.extend(self.row(plus).iter().map(|&cell| sum(cell, up)));
        cells.extend_from_slice(&[doubled(plus, up), 0]);
        cells.extend(self.row(minus).iter().map(|&cell| sum(cell, down)));
        cells.extend_from_slice(&[0, doubled(minus, down)]);
        Self { side, cells }
    }

    /// The lesser of each two bounds. Not closed.
    pub fn meet(&mut self, other: &Self) {
        for (cell, &theirs) in self.cells.iter_mut().zip(&other.cells) {
            *cell = theirs.min(*cell);
        }
    }

    /// The greater of each two bounds. That keeps closure.
    pub fn join(&mut self, other: &Self) {
        for (cell, &theirs) in self.cells.iter_mut().zip(&other.cells) {
            *cell = theirs.max(*cell);
        }
    }

    /// Keeps each bound that `next` obeys, and raises the others to the first of the `thresholds`
    /// that will do. The ranges become those of `ranges`, which must cover both. Not closed.
    pub fn widen(&mut self, next: &Self, ranges: &Self, thresholds: &[i64]) {
        for (i, cell) in self.cells.iter_mut().enumerate() {
            let wanted = next.cells[i];
            if i % (self.side + 1) == 0 {
                *cell = NONE;
            } else if wanted > *cell {
                *cell = thresholds.iter().copied().find(|&t| t >= wanted).unwrap_or(NONE);
            }
            *cell = ranges.cells[i].min(*cell);
        }
    }
}
