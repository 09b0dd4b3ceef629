//! The seeded runner, and the concrete machine that the domains are held against.

use lockless::domain::{Arith, Cmp, Hints, IntType, Var};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

pub const U8: IntType = IntType { bits: 8, signed: false };
pub const I8: IntType = IntType { bits: 8, signed: true };
pub const U16: IntType = IntType { bits: 16, signed: false };
pub const I16: IntType = IntType { bits: 16, signed: true };
pub const U64: IntType = IntType { bits: 64, signed: false };
pub const I64: IntType = IntType { bits: 64, signed: true };

pub const ARITHS: [Arith; 10] = {
    use Arith::{Add, And, Div, Mul, Or, Rem, Shl, Shr, Sub, Xor};
    [Add, Sub, Mul, Div, Rem, And, Or, Xor, Shl, Shr]
};
pub const CMPS: [Cmp; 6] = [Cmp::Eq, Cmp::Ne, Cmp::Lt, Cmp::Le, Cmp::Gt, Cmp::Ge];

/// Runs `test` on the same cases every time. `LOCKLESS_TEST_SCALE` multiplies their number.
#[track_caller]
pub fn check<S: Strategy>(cases: u32, strategy: S, test: impl Fn(S::Value)) {
    let scale =
        std::env::var("LOCKLESS_TEST_SCALE").map_or(1, |text| text.parse().expect("a number"));
    let config = Config { cases: cases * scale, failure_persistence: None, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::XorShift));
    let outcome = runner.run(&strategy, |case| {
        test(case);
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
}

pub fn types() -> impl Iterator<Item = IntType> {
    [8, 16, 24, 32, 64]
        .into_iter()
        .flat_map(|bits| [false, true].map(|signed| IntType { bits, signed }))
}

/// `None` where the result may be anything.
pub fn compute(ty: IntType, op: Arith, a: i128, b: i128) -> Option<i128> {
    let count = (0..i128::from(ty.bits)).contains(&b).then_some(b);
    let exact = match op {
        Arith::Add => a + b,
        Arith::Sub => a - b,
        Arith::Mul => a.wrapping_mul(b),
        Arith::Div => a.checked_div(b)?,
        Arith::Rem => a.checked_rem(b)?,
        Arith::And => a & b,
        Arith::Or => a | b,
        Arith::Xor => a ^ b,
        Arith::Shl => a << count?,
        Arith::Shr => a >> count?,
    };
    Some(wrap(ty, exact))
}

pub fn wrap(ty: IntType, number: i128) -> i128 {
    let spare = 128 - u32::from(ty.bits);
    if ty.signed { (number << spare) >> spare } else { number & ((1 << ty.bits) - 1) }
}

pub fn holds(cmp: Cmp, a: i128, b: i128) -> bool {
    match cmp {
        Cmp::Eq => a == b,
        Cmp::Ne => a != b,
        Cmp::Lt => a < b,
        Cmp::Le => a <= b,
        Cmp::Gt => a > b,
        Cmp::Ge => a >= b,
    }
}

pub fn hull(numbers: impl IntoIterator<Item = i128>) -> Option<(i128, i128)> {
    numbers.into_iter().map(|n| (n, n)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// The same thresholds for every variable, and one pack or none.
pub struct Uniform {
    pub thresholds: &'static [i128],
    pub pack: Option<u32>,
}

pub const PACKED: Uniform = Uniform { thresholds: &[], pack: Some(0) };
pub const UNPACKED: Uniform = Uniform { thresholds: &[], pack: None };

impl Hints for Uniform {
    fn thresholds(&self, _: Var) -> &[i128] {
        self.thresholds
    }

    fn pack(&self, _: Var) -> Option<u32> {
        self.pack
    }
}
