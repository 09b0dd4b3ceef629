//! `Int` against brute force at 8 bits, and against samples and edges at every width.

use lockless::domain::{Arith, Cmp, Int, IntType, Lattice};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{ARITHS, CMPS, I8, U8, check, compute, holds, hull, types, wrap};

/// Small numbers, neighbours of powers of two, and any others.
pub fn number(ty: IntType) -> impl Strategy<Value = i128> {
    (0..4, 0..=ty.bits, -3..=3_i128, any::<u64>()).prop_map(move |(kind, bit, near, any)| {
        let number = match kind {
            0 => i128::from(any % 12),
            1 => (1 << bit) + near,
            2 => near - (1 << bit),
            _ => any.into(),
        };
        wrap(ty, number)
    })
}

/// Constants, ranges, strides, bit patterns and their intersections.
pub fn int(ty: IntType) -> impl Strategy<Value = Int> {
    (0..7, number(ty), number(ty), number(ty), any::<u64>()).prop_map(
        move |(kind, a, b, c, noise)| {
            let constant = |n| Int::constant(ty, n);
            let range = Int::range(ty, a.min(b), a.max(b)).unwrap();
            let bits = Int::from_bits(ty, noise & !c as u64, noise & c as u64);
            let step = i128::from(noise % 13);
            let strided =
                (0..c & 7).fold(constant(a), |all, i| all.join(&constant(a + step * i * i)));
            match kind {
                0 => constant(a),
                1 => range,
                2 => bits,
                3 => strided,
                4 => constant(a).join(&constant(b)).join(&constant(c)),
                5 => range.meet(&bits).unwrap_or(range),
                _ => strided.meet(&Int::from_bits(ty, 1 << (noise % 7), 0)).unwrap_or(strided),
            }
        },
    )
}

pub fn any_type() -> impl Strategy<Value = IntType> {
    select(types().collect::<Vec<_>>())
}

/// Membership by the accessors alone.
fn admits(set: &Int, n: i128) -> bool {
    (set.lo()..=set.hi()).contains(&n)
        && ((n - set.lo()) as u64).is_multiple_of(set.stride())
        && n as u64 & set.zeros() == 0
        && n as u64 & set.ones() == set.ones()
}

/// Every member at 8 bits; otherwise those near the bounds, zero and the powers of two.
pub fn members(set: &Int) -> Vec<i128> {
    let (lo, hi, step) = (set.lo(), set.hi(), i128::from(set.stride().max(1)));
    let mut all: Vec<i128> = if set.ty().bits == 8 {
        (lo..=hi).collect()
    } else {
        let marks =
            [0, 255, 256, -256, 1 << 15, 1 << 32, 1 << 63, (lo + hi) / 2, lo + (hi - lo) / 3];
        let near = marks.into_iter().map(|mark| mark - (mark - lo).rem_euclid(step));
        near.chain([lo, hi - step, hi]).flat_map(|n| [n, n + step]).collect()
    };
    all.retain(|&n| admits(set, n));
    all.sort_unstable();
    all.dedup();
    all
}

fn pair(types: impl Strategy<Value = IntType>) -> impl Strategy<Value = (Int, Int)> {
    types.prop_flat_map(|ty| (int(ty), int(ty)))
}

fn bytes() -> impl Strategy<Value = IntType> {
    select(vec![U8, I8])
}

fn bounds(set: &Int) -> (i128, i128) {
    (set.lo(), set.hi())
}

#[track_caller]
fn assert_reduced(set: &Int) {
    assert!(admits(set, set.lo()) && admits(set, set.hi()), "{set:?}");
    assert_eq!(set.stride() == 0, set.lo() == set.hi());
    assert_eq!(Int::top(set.ty()).meet(set), Some(*set));
}

#[test]
fn types_wrap_as_the_machine_does() {
    check(500, (any_type(), any::<i128>()), |(ty, n)| {
        assert_eq!(ty.wrap(n), wrap(ty, n));
        assert_eq!(wrap(ty, ty.max() + 1), ty.min());
    });
}

#[test]
fn constructors_are_exact() {
    check(
        500,
        (bytes(), -300..300_i128, -300..300_i128, any::<[u8; 2]>()),
        |(ty, lo, hi, masks)| {
            let (zeros, ones) = (u64::from(masks[0] & !masks[1]), u64::from(masks[1] & !masks[0]));
            let (range, bits) = (Int::range(ty, lo, hi), Int::from_bits(ty, zeros, ones));
            for n in -300..300 {
                let fits = wrap(ty, n) == n;
                assert_eq!(range.is_some_and(|set| set.contains(n)), fits && lo <= n && n <= hi);
                assert_eq!(bits.contains(n), fits && n as u64 & (zeros | ones) == ones);
            }
        },
    );
}

#[test]
fn meet_is_the_intersection() {
    check(3000, pair(bytes()), |(a, b)| {
        let common: Vec<_> = members(&a).into_iter().filter(|&n| b.contains(n)).collect();
        assert_eq!(a.meet(&b).as_ref().map(members).unwrap_or_default(), common);
        assert!(!a.leq(&b) || common == members(&a));
    });
}

#[test]
fn lattice_operations_cover_their_members() {
    check(3000, pair(any_type()), |(a, b)| {
        let (join, meet) = (a.join(&b), a.meet(&b));
        meet.iter().chain([&a, &join]).for_each(assert_reduced);
        for n in members(&a).into_iter().chain(members(&b)) {
            assert!(join.contains(n));
            assert_eq!(a.contains(n), admits(&a, n));
            assert!(!(a.contains(n) && b.contains(n)) || meet.is_some_and(|meet| meet.contains(n)));
        }
    });
}

fn assert_arith_covers((a, b): (Int, Int)) {
    let (xs, ys) = (members(&a), members(&b));
    for op in ARITHS {
        let result = a.arith(op, &b);
        assert_reduced(&result);
        if result.is_top() {
            continue;
        }
        for (&x, &y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
            let exact = compute(a.ty(), op, x, y);
            assert!(
                exact.is_some_and(|n| result.contains(n)),
                "{x} {op:?} {y} is not in {result:?}"
            );
        }
    }
}

#[test]
fn arithmetic_covers_brute_force() {
    check(1000, pair(bytes()), assert_arith_covers);
}

#[test]
fn arithmetic_covers_the_edges_of_every_width() {
    check(4000, pair(any_type()), assert_arith_covers);
}

#[test]
fn a_shift_count_may_have_another_type() {
    let count = (any_type(), 0..70_i128, 0..4_i128)
        .prop_map(|(ty, lo, more)| Int::range(ty, lo, lo + more).unwrap());
    check(1500, (any_type().prop_flat_map(int), count), |(a, count)| {
        for op in [Arith::Shl, Arith::Shr] {
            let result = a.arith(op, &count);
            for (x, y) in
                members(&a).into_iter().flat_map(|x| (count.lo()..=count.hi()).map(move |y| (x, y)))
            {
                assert!(compute(a.ty(), op, x, y).map_or(result.is_top(), |n| result.contains(n)));
            }
        }
    });
}

#[test]
fn a_range_with_a_constant_gets_exact_bounds() {
    check(
        3000,
        bytes().prop_flat_map(|ty| (Just(ty), number(ty), number(ty), number(ty))),
        |(ty, a, b, c)| {
            let range = Int::range(ty, a.min(b), a.max(b)).unwrap();
            for op in [Arith::Add, Arith::Sub, Arith::Rem, Arith::And, Arith::Or, Arith::Shr] {
                let exact = hull(members(&range).into_iter().filter_map(|x| compute(ty, op, x, c)));
                let result = range.arith(op, &Int::constant(ty, c));
                assert_eq!(bounds(&result), exact.unwrap_or((ty.min(), ty.max())), "{op:?}");
            }
        },
    );
}

#[test]
fn casts_and_bytes_cover_their_members() {
    check(2000, (any_type().prop_flat_map(int), any_type(), 0..10_u32), |(set, ty, i)| {
        let (cast, byte) = (set.cast(ty), set.byte(i));
        assert_reduced(&cast);
        for n in members(&set) {
            assert!(cast.contains(wrap(ty, n)));
            assert!(byte.contains(n >> (8 * i) & 255));
        }
        if ty.min() <= set.lo() && set.hi() <= ty.max() {
            assert_eq!(cast.cast(set.ty()), set);
        }
    });
}

#[test]
fn tests_keep_what_passes_them() {
    check(1000, pair(prop_oneof![bytes(), any_type()]), |(a, b)| {
        let (xs, ys) = (members(&a), members(&b));
        for cmp in CMPS {
            let result = a.assume(cmp, &b);
            assert_eq!(b.assume(cmp.swap(), &a).map(|(b, a)| (a, b)), result);
            assert_ne!(holds(cmp, a.lo(), b.lo()), holds(cmp.negate(), a.lo(), b.lo()));
            let passing: Vec<_> =
                xs.iter().copied().filter(|&x| ys.iter().any(|&y| holds(cmp, x, y))).collect();
            assert!(passing.iter().all(|&x| result.is_some_and(|(a, _)| a.contains(x))));
            if a.ty().bits == 8 || cmp == Cmp::Ne && a.as_constant().is_some() {
                assert_eq!(result.map(|(a, _)| bounds(&a)), hull(passing), "{cmp:?}");
            }
        }
    });
}

#[test]
fn torn_covers_every_mix() {
    check(1500, (any_type().prop_flat_map(int), vec(any::<usize>(), 8)), |(set, picks)| {
        let (all, count) = (members(&set), u32::from(set.ty().bits / 8));
        let byte =
            |i: u32, turn: usize| all[(picks[i as usize] % 64 + turn) % all.len()] >> (8 * i) & 255;
        let parts: Vec<_> = (0..count).map(|i| set.byte(i)).collect();
        let (torn, rebuilt) = (set.torn(), Int::from_bytes(set.ty(), &parts));
        assert!(set.leq(&torn));
        assert!(set.varying_bytes().count_ones() > 1 || torn == set);
        for turn in 0..all.len() {
            let mix = wrap(set.ty(), (0..count).map(|i| byte(i, turn) << (8 * i)).sum());
            assert!(torn.contains(mix) && rebuilt.contains(mix));
            assert!(
                (0..count)
                    .all(|i| set.varying_bytes() >> i & 1 == 1 || byte(i, turn) == byte(i, 0))
            );
        }
    });
}
