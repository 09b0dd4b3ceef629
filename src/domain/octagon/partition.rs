//! Splitting variables into small independent groups.

use std::cmp::Reverse;

use smallvec::{SmallVec, smallvec};

use super::{Literal, Matrix};
use crate::domain::Var;

/// The most variables in a component.
const MAX_VARIABLES: usize = 16;

pub(in crate::domain) type Indices = SmallVec<[usize; 16]>;

/// A union-find over indices.
pub(in crate::domain) struct Groups {
    parent: Indices,
    size: Indices,
}

impl Groups {
    pub fn new(count: usize) -> Self {
        Self { parent: (0..count).collect(), size: Indices::from_elem(1, count) }
    }

    fn root(&self, mut index: usize) -> usize {
        while self.parent[index] != index {
            index = self.parent[index];
        }
        index
    }

    /// Unites two groups, unless the result would exceed `limit`. True if they are now one.
    pub fn unite(&mut self, a: usize, b: usize, limit: usize) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        if a != b {
            if self.size[a] + self.size[b] > limit {
                return false;
            }
            let (large, small) = if self.size[a] < self.size[b] { (b, a) } else { (a, b) };
            self.parent[small] = large;
            self.size[large] += self.size[small];
        }
        true
    }

    /// The groups of two or more, each in ascending order.
    pub fn finish(&self) -> SmallVec<[Indices; 2]> {
        let mut groups = SmallVec::<[Indices; 2]>::new();
        let mut place = Indices::from_elem(usize::MAX, self.parent.len());
        for index in 0..self.parent.len() {
            let root = self.root(index);
            if self.size[root] > 1 {
                if place[root] == usize::MAX {
                    place[root] = groups.len();
                    groups.push(Indices::new());
                }
                groups[place[root]].push(index);
            }
        }
        groups
    }
}

/// Groups the named variables of `matrix` by the relations that their ranges do not imply.
/// Where a group would be too large, the loosest relations are cut.
pub(super) fn partition(matrix: &Matrix, names: &[Option<Var>]) -> SmallVec<[Indices; 2]> {
    let related = |&(i, j): &(usize, usize)| {
        names[i].is_some()
            && names[j].is_some()
            && Literal::both(i)
                .iter()
                .any(|&a| Literal::both(j).iter().any(|&b| matrix.is_essential(a, b)))
    };
    let edges = || (0..names.len()).flat_map(|i| (0..i).map(move |j| (i, j))).filter(related);
    // Often the last variable is related to all the others.
    let named: Indices = (0..names.len()).filter(|&i| names[i].is_some()).collect();
    if let [others @ .., last] = &named[..]
        && (2..=MAX_VARIABLES).contains(&named.len())
        && others.iter().all(|&j| related(&(*last, j)))
    {
        return smallvec![named];
    }
    let mut groups = Groups::new(names.len());
    if edges().all(|(i, j)| groups.unite(i, j, MAX_VARIABLES)) {
        return groups.finish();
    }
    // Among equals, prefer the later variables: registers, which a test is about to refine.
    let mut edges: Vec<_> = edges().collect();
    edges.sort_by_cached_key(|&(i, j)| {
        (looseness(matrix, i, j), Reverse(names[i].max(names[j])), names[i].min(names[j]))
    });
    groups = Groups::new(names.len());
    for (i, j) in edges {
        groups.unite(i, j, MAX_VARIABLES);
    }
    groups.finish()
}

/// The width of the range of the sum or of the difference, whichever is less.
fn looseness(matrix: &Matrix, i: usize, j: usize) -> i128 {
    let a = Literal::new(i, false);
    let width = |b: Literal| Some(matrix.bound(a, b)? + matrix.bound(-a, -b)?);
    Literal::both(j).into_iter().filter_map(width).min().unwrap_or(i128::MAX)
}
