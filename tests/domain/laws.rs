//! One set of laws, for every domain.

use std::fmt::Debug;
use std::hash::{BuildHasher, Hash, RandomState};

use lockless::domain::{Env, Int, Lattice, Value};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::int::{any_type, int};
use crate::program::env;
use crate::support::{ARITHS, Uniform, check};
use crate::value::value;

const THRESHOLDS: &[i128] = &[-9, 3, 7, 100];
const HINTS: Uniform = Uniform { thresholds: THRESHOLDS, pack: Some(0) };

trait Domain: Clone + Debug + Eq + Hash {
    fn below(&self, other: &Self) -> bool;
    fn upper(&self, other: &Self) -> Self;
    fn lower(&self, other: &Self) -> Option<Self>;
    fn widened(&self, next: &Self) -> Self;

    /// Whether the meet of the two is promised to be below both.
    fn meets_exactly(&self, _other: &Self) -> bool {
        true
    }

    /// Whether the element remembers something that depends on the order of joins.
    fn depends_on_order(&self) -> bool {
        false
    }
}

macro_rules! forward_to_lattice {
    () => {
        fn below(&self, other: &Self) -> bool {
            self.leq(other)
        }
        fn upper(&self, other: &Self) -> Self {
            self.join(other)
        }
        fn lower(&self, other: &Self) -> Option<Self> {
            self.meet(other)
        }
        fn widened(&self, next: &Self) -> Self {
            self.widen(next, THRESHOLDS)
        }
    };
}

impl Domain for Int {
    forward_to_lattice!();

    /// In wider types the search for a bound with both the bits and the stride may give up.
    fn meets_exactly(&self, other: &Self) -> bool {
        self.ty().bits == 8 || [self, other].iter().all(|set| set.stride().count_ones() <= 1)
    }
}

impl Domain for Value {
    forward_to_lattice!();

    fn meets_exactly(&self, other: &Self) -> bool {
        let unknown = |value: &Self| value.number().is_some_and(|n| n.lo() <= 1 && n.hi() == 255);
        self.is_shared() == other.is_shared() && !unknown(self) && !unknown(other)
    }

    /// Two constants that are joined before they meet a choice have become a range.
    fn depends_on_order(&self) -> bool {
        self.choices().is_some()
    }
}

impl Domain for Env {
    fn below(&self, other: &Self) -> bool {
        self.leq(other)
    }
    fn upper(&self, other: &Self) -> Self {
        self.join(other, &HINTS)
    }
    fn lower(&self, other: &Self) -> Option<Self> {
        self.meet(other)
    }
    fn widened(&self, next: &Self) -> Self {
        self.widen(next, &HINTS, true)
    }
}

fn assert_laws<D: Domain>([a, b, c]: [D; 3]) {
    let (ab, hasher) = (a.upper(&b), RandomState::new());
    let abc = ab.upper(&c);
    assert!(a.below(&a));
    assert_eq!(a.upper(&a), a);
    assert_eq!(a.lower(&a).as_ref(), Some(&a));

    assert!(a.below(&ab) && b.below(&ab) && a.below(&abc));
    assert_eq!(ab, b.upper(&a));
    assert_eq!(hasher.hash_one(&ab), hasher.hash_one(b.upper(&a)));
    let regrouped = a.upper(&b.upper(&c));
    if abc.depends_on_order() == regrouped.depends_on_order() {
        assert_equivalent(&abc, &regrouped);
    }
    assert_equivalent(&ab.upper(&a), &ab);
    assert_eq!(a.below(&b), ab.below(&b));

    let bc = b.upper(&c);
    for (x, y) in [(&a, &b), (&ab, &c), (&ab, &bc)] {
        let (meet, mirrored) = (x.lower(y), y.lower(x));
        assert_eq!(meet.is_some(), mirrored.is_some());
        if let (Some(meet), Some(mirrored)) = (meet, mirrored)
            && x.meets_exactly(y)
        {
            assert!(meet.below(x) && meet.below(y), "{meet:?}");
            assert_equivalent(&meet, &mirrored);
        }
    }
    assert!(b.below(&ab.lower(&bc).unwrap()));
}

#[track_caller]
fn assert_equivalent<D: Domain>(a: &D, b: &D) {
    assert!(a.below(b) && b.below(a), "{a:?} is not {b:?}");
}

/// Each step covers its operands, and a second pass over the same elements changes nothing.
fn assert_widening<D: Domain>(chain: Vec<D>) {
    let mut limit = chain[0].clone();
    for next in &chain {
        let wider = limit.widened(next);
        assert!(limit.below(&wider) && next.below(&wider), "{limit:?} to {wider:?}");
        limit = wider;
    }
    for next in &chain {
        assert!(next.below(&limit) && limit.widened(next).below(&limit));
    }
}

#[test]
fn ints_obey_the_laws() {
    check(3000, any_type().prop_flat_map(|ty| [int(ty), int(ty), int(ty)]), assert_laws);
    check(1000, any_type().prop_flat_map(|ty| vec(int(ty), 1..8)), assert_widening);
}

#[test]
fn values_obey_the_laws() {
    check(1500, [value(), value(), value()], assert_laws);
    check(500, vec(value(), 1..12), assert_widening);
}

#[test]
fn envs_obey_the_laws() {
    check(400, [env(), env(), env()], assert_laws);
    check(150, vec(env(), 1..6), assert_widening);
}

#[test]
fn widening_ends_on_any_growth() {
    let growth = |ty| (int(ty), vec((select(&ARITHS), int(ty)), 1..4));
    check(2000, any_type().prop_flat_map(growth), |(mut set, steps)| {
        // A step passes a threshold or a limit, or frees a bit, or divides the stride.
        let most = 2 * usize::from(set.ty().bits) + THRESHOLDS.len() + 4;
        let stable = (0..most).any(|_| {
            let next = steps.iter().fold(set, |set, (op, operand)| set.arith(*op, operand));
            let stable = next.leq(&set);
            set = set.widened(&next);
            stable
        });
        assert!(stable);
    });
}
