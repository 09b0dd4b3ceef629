//! The bound in one cell of a matrix, and its saturating arithmetic.

/// No bound. Finite bounds lie in `-NONE..NONE`, so the sum of two cannot overflow.
/// Stands for no bound.
pub const NONE: i64 = 1 << 61;

/// Rounds a bound up to one that a cell can hold.
#[inline]
pub fn fit(bound: i128) -> i64 {
    bound.clamp((-NONE).into(), NONE.into()) as i64
}

#[inline]
pub fn sum(a: i64, b: i64) -> i64 {
    if a.max(b) == NONE { NONE } else { (a + b).clamp(-NONE, NONE) }
}

/// The bound of a sum, from the even bounds of its doubled terms.
#[inline]
pub fn mean(a: i64, b: i64) -> i64 {
    if a.max(b) == NONE { NONE } else { (a + b) >> 1 }
}
