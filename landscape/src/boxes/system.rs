//! Small positive semidefinite systems. Their solutions only propose.

use super::{dense::add_multiple, lanes::WIDTH};
use crate::real::{Fused, Real};

/// A pivot is kept above this many roundings of its diagonal entry, so that dependent columns give a long but finite
/// step. The unit of pairs of doubles has more to spare, and an outlier needs every digit of theirs.
const fn smallest_pivot<R>() -> f64 {
    if size_of::<R>() == size_of::<f64>() { 450.0 } else { 4.0 }
}

/// The length of a row of a system with so many unknowns. The right side follows them, and then padding to whole lanes.
#[inline(always)]
pub fn stride_of(unknowns: usize) -> usize {
    (unknowns + 1).next_multiple_of(WIDTH)
}

/// Solves a system by rows of that length. Only the upper triangle and the right side count, and all is overwritten.
#[inline(never)]
pub fn solve_symmetric<R: Real>(matrix: &mut [R], x: &mut [R]) {
    match Fused::detect() {
        Some(fused) => fused.run(
            #[inline(always)]
            || match stride_of(x.len()) {
                // In doubles, whole rows of a constant length are quicker than their parts in the upper triangle.
                4 if const { size_of::<R>() == size_of::<f64>() } => solve::<R, 4>(matrix, x),
                8 if const { size_of::<R>() == size_of::<f64>() } => solve::<R, 8>(matrix, x),
                12 if const { size_of::<R>() == size_of::<f64>() } => solve::<R, 12>(matrix, x),
                16 if const { size_of::<R>() == size_of::<f64>() } => solve::<R, 16>(matrix, x),
                20 if const { size_of::<R>() == size_of::<f64>() } => solve::<R, 20>(matrix, x),
                24 if const { size_of::<R>() == size_of::<f64>() } => solve::<R, 24>(matrix, x),
                _ => solve::<R, 0>(matrix, x),
            },
        ),
        None => solve::<R, 0>(matrix, x),
    }
}

/// Gaussian elimination. `STRIDE` is 0 if it is left to run time.
#[inline(always)]
fn solve<R: Real, const STRIDE: usize>(matrix: &mut [R], x: &mut [R]) {
    let (size, stride) = (x.len(), if STRIDE > 0 { STRIDE } else { stride_of(x.len()) });
    let matrix = &mut matrix[..size * stride];
    // Until its unknown is found, x holds each row's least pivot, and then the inverse of its pivot.
    for (k, (floor, row)) in x.iter_mut().zip(matrix.chunks_exact(stride)).enumerate() {
        *floor = R::of(R::UNIT * (smallest_pivot::<R>() * row[k].rounded() + 20.0 * R::UNIT));
    }
    for (k, inverse) in x.iter_mut().enumerate() {
        let (row, below) = matrix[k * stride..].split_at_mut(stride);
        *inverse = if row[k].rounded() > inverse.rounded() { row[k] } else { *inverse }.rough_inverse();
        let mut whole = [R::default(); STRIDE];
        whole.copy_from_slice(&row[..STRIDE]);
        for (j, lower) in (k + 1..size).zip(below.chunks_exact_mut(stride)) {
            let multiplier = R::default() - row[j] * *inverse;
            match STRIDE {
                0 => add_multiple(&mut lower[j..=size], multiplier, &row[j..]),
                _ => add_multiple(lower, multiplier, &whole),
            }
        }
    }
    for (k, row) in matrix.chunks_exact(stride).enumerate().rev() {
        let mut rest = row[size];
        for (&entry, &known) in row[k + 1..size].iter().zip(&x[k + 1..]).rev() {
            rest = rest - entry * known;
        }
        x[k] = rest * x[k];
    }
}
