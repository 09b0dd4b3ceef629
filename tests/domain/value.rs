//! `Value` against an 8-bit machine on which objects have real addresses.

use lockless::domain::{Arith, Base, Int, Lattice, Value};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::int::{int, members};
use crate::support::{ARITHS, CMPS, I8, U8, U16, check, compute, holds, wrap};

/// Objects of 8 bytes. One past the end of the first is the start of the second.
const PLACES: [i128; 3] = [40, 48, 200];

pub fn value() -> impl Strategy<Value = Value> {
    let small = prop_oneof![0..4_i128, 38..58_i128];
    let part = prop_oneof![
        1 => int(U8).prop_map(Value::from),
        2 => small.clone().prop_map(|n| Value::constant(U8, n)),
        3 => small.prop_map(|n| Value::choice(U8, n)),
        4 => (0..3_u32, 0..=8_i128).prop_map(|(base, at)| Value::address(U8, Base(base), at)),
    ];
    (vec(part, 1..4), any::<bool>()).prop_map(|(parts, shared)| {
        parts.into_iter().reduce(|a, b| a.join(&b)).unwrap().with_shared(shared)
    })
}

/// A member: its base, if it has one, and its measure.
type Member = (Option<Base>, i128);

fn parts(value: &Value) -> Vec<Member> {
    let numbers =
        value.choices().map(<[_]>::to_vec).or(value.number().map(members)).unwrap_or_default();
    let addresses = value
        .addresses()
        .iter()
        .flat_map(|(base, at)| members(at).into_iter().map(|n| (Some(*base), n)));
    numbers.into_iter().map(|n| (None, n)).chain(addresses).collect()
}

fn machine((base, measure): Member) -> i128 {
    wrap(U8, base.map_or(0, |base| PLACES[base.0 as usize]) + measure)
}

fn has(value: &Value, (base, n): Member) -> bool {
    match (base, value.choices()) {
        (Some(base), _) => value.addresses().iter().any(|(own, at)| *own == base && at.contains(n)),
        (None, Some(choices)) => choices.contains(&n),
        (None, None) => value.number().is_some_and(|number| number.contains(n)),
    }
}

fn pairs(a: &Value, b: &Value) -> Vec<(Member, Member)> {
    let right = parts(b);
    parts(a).into_iter().flat_map(|x| right.iter().map(move |&y| (x, y))).collect()
}

#[test]
fn lattice_operations_cover_their_members() {
    check(1500, (value(), value()), |(a, b)| {
        let (join, meet, widened) = (a.join(&b), a.meet(&b), a.widen(&b, &[5]));
        for member in parts(&a).into_iter().chain(parts(&b)) {
            assert!(has(&join, member) && has(&widened, member));
            assert!((join.measure().0..=join.measure().1).contains(&member.1));
            assert!(
                !(has(&a, member) && has(&b, member))
                    || meet.as_ref().is_some_and(|m| has(m, member))
            );
            assert!(!a.leq(&b) || has(&b, member));
        }
        assert!(
            meet.iter().chain([&join]).all(|v| v.is_shared() == (a.is_shared() || b.is_shared()))
        );
    });
}

#[test]
fn arithmetic_covers_brute_force() {
    check(500, (value(), value()), |(a, b)| {
        let pairs = pairs(&a, &b);
        for op in ARITHS {
            let result = a.arith(op, &b);
            assert_eq!(result.is_shared(), a.is_shared() || b.is_shared());
            for &(x, y) in &pairs {
                let Some(exact) = compute(U8, op, machine(x), machine(y)) else { continue };
                let base = match (op, x.0, y.0) {
                    (Arith::Add | Arith::Sub, base, None) | (Arith::Add, None, base) => base,
                    _ => None,
                };
                let measure = base.map_or(exact, |base| wrap(I8, exact - PLACES[base.0 as usize]));
                assert!(has(&result, (base, measure)), "{x:?} {op:?} {y:?} is not in {result:?}");
            }
        }
    });
}

#[test]
fn tests_keep_what_passes_them() {
    check(1000, (value(), value()), |(a, b)| {
        let (pairs, shared) = (pairs(&a, &b), a.is_shared() || b.is_shared());
        for cmp in CMPS {
            let result = a.assume(cmp, &b);
            for &(x, y) in pairs.iter().filter(|&&(x, y)| holds(cmp, machine(x), machine(y))) {
                assert!(
                    result.as_ref().is_some_and(|(a, b)| has(a, x) && has(b, y)),
                    "{x:?} {cmp:?} {y:?}"
                );
            }
            if let Some((left, right)) = result {
                assert!(left.is_shared() == shared && right.is_shared() == shared);
                assert!(
                    left.leq(&a.clone().with_shared(true))
                        && right.leq(&b.clone().with_shared(true))
                );
            }
        }
    });
}

#[test]
fn casts_and_clamps_cover_their_members() {
    check(1000, (value(), -2..60_i128, 0..20_i128), |(a, lo, width)| {
        let (signed, wide, clamped) = (a.cast(I8), a.cast(U16), a.clamp(lo, lo + width));
        assert!(wide.addresses().is_empty() && wide.is_shared() == a.is_shared());
        assert_eq!(a.torn(), a);
        for member @ (base, n) in parts(&a) {
            assert!(has(&signed, (base, wrap(I8, n))));
            assert!(
                has(&wide, (None, machine(member))) && Int::contains(&a.as_int(), machine(member))
            );
            assert_eq!(
                clamped.as_ref().is_some_and(|c| has(c, member)),
                lo <= n && n <= lo + width
            );
        }
    });
}
