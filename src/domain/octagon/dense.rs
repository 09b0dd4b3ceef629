//! The tight closure in the narrowest lanes that hold the bounds, many cells at a time.
//!
//! It is plain Rust over arrays of a register's size, which each [`super::Kernel`] compiles for its
//! own instructions. That is why all of it is inlined.

use std::ops::{Add, Neg};

use super::bound::NONE;

/// A bound in a vector. No bound is just a large number, so that a step is a sum and a minimum.
///
/// With `L` for `LIMIT`, the bounds of each pivot are checked to lie within `±L`. So a cell lies
/// within `±2L`, or in `6L..8L` if it has no bound. A sum of two cells cannot overflow, and exceeds
/// `4L` exactly if it is no bound.
trait Lane: Copy + PartialOrd + Default + Add<Output = Self> + Neg<Output = Self> {
    const LIMIT: i64;

    /// Exact up to `16L`.
    fn from_cell(cell: i64) -> Self;
    fn to_cell(self) -> i64;

    /// Unlike `f64::min`, which minds NaN, it is one instruction.
    #[inline(always)]
    fn least(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    #[inline(always)]
    fn most(self, other: Self) -> Self {
        if self > other { self } else { other }
    }

    #[inline(always)]
    fn infinite() -> Self {
        Self::from_cell(8 * Self::LIMIT - 1)
    }

    #[inline(always)]
    fn is_unbounded(self) -> bool {
        self > Self::from_cell(4 * Self::LIMIT)
    }
}

macro_rules! integer_lanes {
    ($($lane:ty),*) => {$(
        impl Lane for $lane {
            const LIMIT: i64 = 1 << (Self::BITS - 5);

            #[inline(always)]
            fn from_cell(cell: i64) -> Self {
                cell as Self
            }

            #[inline(always)]
            fn to_cell(self) -> i64 {
                self.into()
            }
        }
    )*};
}
integer_lanes!(i16, i32);

/// Added to an integer, it leaves that in the low bits of the mantissa. AVX2 has no conversion.
const SHIFT: f64 = (3_u64 << 51) as f64;

/// Integers in the mantissa, since AVX2 has no minimum of 64-bit integers.
impl Lane for f64 {
    const LIMIT: i64 = 1 << 46;

    #[inline(always)]
    fn from_cell(cell: i64) -> Self {
        Self::from_bits(SHIFT.to_bits().wrapping_add_signed(cell)) - SHIFT
    }

    #[inline(always)]
    fn to_cell(self) -> i64 {
        (self + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits()).cast_signed()
    }
}

/// Unlike `array::from_fn`, this is sure to be compiled with the caller's instructions.
#[inline(always)]
fn vector<T: Lane, const N: usize>(lane: impl Fn(usize) -> T) -> [T; N] {
    let mut vector = [T::default(); N];
    for (index, slot) in vector.iter_mut().enumerate() {
        *slot = lane(index);
    }
    vector
}

/// Closes a matrix with vectors of so many 16-, 32- or 64-bit lanes. False if there is no integer
/// solution. None, with nothing changed, if even the widest lanes could overflow.
#[inline(always)]
pub(super) fn close<const SHORT: usize, const MEDIUM: usize, const LONG: usize>(
    cells: &mut [i64],
    side: usize,
) -> Option<bool> {
    // The ranges are mostly the largest bounds, so they spare attempts that would fail.
    let ranges = cells.iter().step_by(side + 1).filter(|&&cell| cell != NONE);
    let largest = ranges.fold(0, |largest, cell| cell.abs().max(largest));
    if largest <= i16::LIMIT
        && let Some(is_feasible) = close_in::<i16, SHORT>(cells, side)
    {
        return Some(is_feasible);
    }
    if largest <= i32::LIMIT
        && let Some(is_feasible) = close_in::<i32, MEDIUM>(cells, side)
    {
        return Some(is_feasible);
    }
    close_in::<f64, LONG>(cells, side)
}

#[inline(always)]
fn close_in<T: Lane, const N: usize>(cells: &mut [i64], side: usize) -> Option<bool> {
    let width = side.div_ceil(N);
    let stored = N * width * (width + 1) / 2;
    // One vector is spare for alignment, and one for the last row of `flat` to run over.
    let mut memory = vec![T::infinite(); N * (stored + 2 * width + 2) + cells.len()];
    let misalignment = memory.as_ptr().align_offset(size_of::<[T; N]>()).min(N);
    let (vectors, flat) = memory[misalignment..].split_at_mut(N * (stored + 2 * width));
    let (vectors, rows) = vectors.as_chunks_mut::<N>().0.split_at_mut(stored);
    let (plus, minus) = rows.split_at_mut(width);

    narrow(cells, flat)?;
    let mut triangle = Triangle { side, blocks: vectors.as_chunks_mut().0 };
    triangle.fill(flat);
    for pivot in (0..side).step_by(2) {
        let own = triangle.read_rows(pivot, plus, minus);
        if !close_pivot(own, plus, minus)? {
            return Some(false);
        }
        triangle.relax(plus, minus);
    }
    if !triangle.halve_ranges(plus) {
        return Some(false);
    }
    // This bounds each sum by the ranges of its terms.
    triangle.relax(plus, plus);
    for even in (0..side).step_by(2) {
        triangle.read_rows(even, plus, minus);
        for (row, vectors) in [(even, &*plus), (even + 1, &*minus)] {
            for (to, from) in flat[row * side..].as_chunks_mut().0.iter_mut().zip(vectors) {
                *to = *from;
            }
        }
    }
    for (cell, &lane) in cells.iter_mut().zip(&*flat) {
        *cell = if lane.is_unbounded() { NONE } else { lane.to_cell() };
    }
    Some(true)
}

/// None if a bound does not fit.
#[inline(always)]
fn narrow<T: Lane>(cells: &[i64], flat: &mut [T]) -> Option<()> {
    let (limit, mut seen) = (T::LIMIT, 0);
    for (lane, &cell) in flat.iter_mut().zip(cells) {
        seen |= if cell == NONE { 0 } else { cell + limit };
        *lane = T::from_cell(if cell == NONE { T::infinite().to_cell() } else { cell });
    }
    (0..2 * limit).contains(&seen).then_some(())
}

/// Lets the rows of a variable and its negation take the paths through each other. False at a
/// negative cycle, and None if a bound leaves the limit.
#[inline(always)]
fn close_pivot<T: Lane, const N: usize>(
    [up, cycle, down]: [T; 3],
    plus: &mut [[T; N]],
    minus: &mut [[T; N]],
) -> Option<bool> {
    if cycle.least(up + down) < T::default() {
        return Some(false);
    }
    let mut largest = [T::default(); N];
    for (plus, minus) in plus.iter_mut().zip(minus) {
        (*plus, *minus) = (extend(*plus, up, *minus), extend(*minus, down, *plus));
        largest = vector(|lane| largest[lane].most(size(plus[lane])).most(size(minus[lane])));
    }
    largest.iter().fold(true, |fits, &size| fits & (size <= T::from_cell(T::LIMIT))).then_some(true)
}

/// `min(row, step + via)`, with what is no bound put back to infinite.
#[inline(always)]
fn extend<T: Lane, const N: usize>(row: [T; N], step: T, via: [T; N]) -> [T; N] {
    vector(|lane| {
        let path = row[lane].least(step + via[lane]);
        if path.is_unbounded() { T::infinite() } else { path }
    })
}

#[inline(always)]
fn size<T: Lane>(bound: T) -> T {
    if bound == T::infinite() { T::default() } else { bound.most(-bound) }
}

/// The lower half of a symmetric matrix: panels of `N` columns, each a run of square blocks from
/// the diagonal down. What lies beyond `side` has no bounds.
struct Triangle<'a, T, const N: usize> {
    side: usize,
    blocks: &'a mut [[[T; N]; N]],
}

impl<T: Lane, const N: usize> Triangle<'_, T, N> {
    /// The blocks of the columns from `N * index` on.
    #[inline(always)]
    fn panel(&mut self, index: usize) -> &mut [[[T; N]; N]] {
        let width = self.side.div_ceil(N);
        &mut self.blocks[index * (2 * width + 1 - index) / 2..][..width - index]
    }

    /// `flat` holds the rows, and one vector more.
    #[inline(always)]
    fn fill(&mut self, flat: &[T]) {
        let side = self.side;
        for first in (0..side).step_by(N) {
            let floor: [T; N] =
                vector(|lane| if first + lane < side { -T::infinite() } else { T::infinite() });
            for (row, cells) in (first..side).zip(self.panel(first / N).as_flattened_mut()) {
                let lanes = &flat[row * side + first..][..N];
                *cells = vector(|lane| lanes[lane].most(floor[lane]));
            }
        }
    }

    /// Reads the whole rows of a variable `x` and its negation. Gives the bounds of `x + x`,
    /// `x - x` and `-x - x`.
    #[inline(always)]
    fn read_rows(&mut self, even: usize, plus: &mut [[T; N]], minus: &mut [[T; N]]) -> [T; 3] {
        let (own, up, down) = (even / N, even % N, (even % N) | 1);
        for index in 0..=own {
            let block = &self.panel(index)[own - index];
            plus[index] = block[up];
            minus[index] = block[down];
        }
        let panel = self.panel(own);
        for index in 1..panel.len() {
            plus[own + index] = vector(|row| panel[index][row][up]);
            minus[own + index] = vector(|row| panel[index][row][down]);
        }
        [panel[0][up][up], panel[0][up][down], panel[0][down][down]]
    }

    /// Takes each path through the variable with these rows.
    #[inline(always)]
    fn relax(&mut self, plus: &[[T; N]], minus: &[[T; N]]) {
        for (index, (&from_plus, &from_minus)) in plus.iter().zip(minus).enumerate() {
            let rows = self.side - index * N;
            let panel = &mut self.panel(index).as_flattened_mut()[..rows];
            let steps = plus[index..].as_flattened().iter().zip(minus[index..].as_flattened());
            for (cells, (&to_plus, &to_minus)) in panel.iter_mut().zip(steps) {
                // With the cell last, the compiler makes a masked store, which is far slower.
                *cells = vector(|lane| {
                    cells[lane].least(to_plus + from_minus[lane]).least(to_minus + from_plus[lane])
                });
            }
        }
    }

    /// Gives the integer bound of each literal, from the shortest paths. False if they conflict.
    #[inline(always)]
    fn halve_ranges(&mut self, bounds: &mut [[T; N]]) -> bool {
        let halve = |doubled: T| {
            if doubled.is_unbounded() {
                T::infinite()
            } else {
                T::from_cell(doubled.to_cell() >> 1)
            }
        };
        let mut least = T::default();
        for (index, bounds) in bounds.iter_mut().enumerate() {
            let block = &self.panel(index)[0];
            *bounds = vector(|lane| halve(block[lane][lane]));
            for even in (0..N).step_by(2) {
                least = least.least(block[even][even + 1]).least(bounds[even] + bounds[even + 1]);
            }
        }
        least == T::default()
    }
}
