//! The closure kernel against brute force.

use lockless::domain::{Literal, Matrix};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::check;

type Constraint = (Literal, Literal, i128);

fn literal(count: usize) -> impl Strategy<Value = Literal> {
    (0..count, any::<bool>()).prop_map(|(index, negated)| Literal::new(index, negated))
}

fn cube(count: usize, reach: i128) -> Matrix {
    Matrix::from_ranges((0..count).map(|_| (-reach, reach)))
}

fn closed(mut matrix: Matrix, constraints: &[Constraint]) -> Option<Matrix> {
    for &(a, b, bound) in constraints {
        matrix.record(a, b, bound);
    }
    matrix.close().then_some(matrix)
}

fn incremental(mut matrix: Matrix, constraints: &[Constraint]) -> Option<Matrix> {
    constraints.iter().all(|&(a, b, bound)| matrix.constrain(a, b, bound)).then_some(matrix)
}

fn at(point: &[i128], literal: Literal) -> i128 {
    if literal.is_negated() { -point[literal.index()] } else { point[literal.index()] }
}

fn literal_pairs(count: usize) -> impl Iterator<Item = (Literal, Literal)> {
    let all = move || (0..count).flat_map(Literal::both);
    all().flat_map(move |a| all().map(move |b| (a, b)))
}

#[test]
fn closure_is_tight() {
    check(500, vec((literal(4), literal(4), -3..5_i128), 0..9), |constraints| {
        let points: Vec<_> = (0..625)
            .map(|n| [1, 5, 25, 125].map(|place| n / place % 5 - 2))
            .filter(|p| constraints.iter().all(|&(a, b, bound)| at(p, a) + at(p, b) <= bound))
            .collect();
        let matrix = closed(cube(4, 2), &constraints);
        for (a, b) in literal_pairs(4) {
            let most = points.iter().map(|p| at(p, a) + at(p, b)).max();
            assert_eq!(matrix.as_ref().map(|matrix| matrix.bound(a, b).unwrap()), most);
        }
    });
}

#[test]
fn incremental_closure_equals_full_closure() {
    let reach = prop_oneof![Just(20), Just(1 << 64)];
    check(
        1500,
        (reach, vec((literal(6), literal(6), -6..16_i128), 0..16)),
        |(reach, constraints)| {
            assert_eq!(
                incremental(cube(6, reach), &constraints),
                closed(cube(6, reach), &constraints)
            );
        },
    );
}

#[test]
fn a_copy_is_closed() {
    let constraints = vec((literal(3), literal(3), -2..9_i128), 0..6);
    check(
        500,
        (constraints, literal(3), -4..4_i128, 0..3_i128),
        |(mut constraints, source, lo, width)| {
            let copied = closed(cube(3, 9), &constraints)
                .map(|matrix| matrix.with_copy(source, lo, lo + width));
            let copy = Literal::new(3, false);
            constraints.extend([(copy, -source, lo + width), (-copy, source, -lo)]);
            let ranges = [(-9, 9), (-9, 9), (-9, 9), (-99, 99)];
            assert_eq!(copied, closed(Matrix::from_ranges(ranges.into_iter()), &constraints));
        },
    );
}

#[test]
fn bounds_that_do_not_fit_lose_no_solution() {
    let huge = || (any::<i64>(), 0..6).prop_map(|(n, shift)| i128::from(n) >> shift);
    check(
        1500,
        (vec(huge(), 4), vec((literal(4), literal(4), 0..3_i128), 0..12)),
        |(point, slack)| {
            let constraints: Vec<_> =
                slack.iter().map(|&(a, b, s)| (a, b, at(&point, a) + at(&point, b) + s)).collect();
            for close in [closed, incremental] {
                let matrix = close(cube(4, 1 << 63), &constraints).unwrap();
                for (a, b) in literal_pairs(4) {
                    assert!(
                        matrix
                            .bound(a, b)
                            .is_none_or(|bound| at(&point, a) + at(&point, b) <= bound)
                    );
                }
            }
        },
    );
}
