//! Small dense linear systems, by rows.

use super::Real;

/// L D Lᵀ in place, from the lower triangle. It leaves L below the diagonal, the inverse of D on it, and D Lᵀ above it.
/// `adjust` sees each diagonal entry with its pivot, and gives the pivot to use.
#[inline(always)]
pub fn factor_symmetric<R: Real>(matrix: &mut [R], size: usize, adjust: impl Fn(R, R) -> R) {
    let matrix = &mut matrix[..size * size];
    for i in 0..size {
        let (above, row) = matrix[..(i + 1) * size].split_at_mut(i * size);
        let diagonal = row[i];
        for (j, earlier) in above.chunks_exact_mut(size).enumerate() {
            earlier[i] = row[j];
            let multiplier = row[j] * earlier[j];
            row[j] = multiplier;
            for (entry, &other) in row[j + 1..=i].iter_mut().zip(&earlier[j + 1..=i]) {
                *entry = *entry - multiplier * other;
            }
        }
        row[i] = R::of(1.0) / adjust(diagonal, row[i]);
    }
}

/// LU in place with no pivoting, in the same layout. `adjust` sees each pivot with its index, and may replace it.
#[inline(always)]
pub fn factor<R: Real>(a: &mut [R], size: usize, adjust: impl Fn(usize, R) -> R) {
    let a = &mut a[..size * size];
    for k in 0..size {
        let inverse = R::of(1.0) / adjust(k, a[k * size + k]);
        a[k * size + k] = inverse;
        for i in k + 1..size {
            let multiplier = a[i * size + k] * inverse;
            a[i * size + k] = multiplier;
            for j in k + 1..size {
                a[i * size + j] = a[i * size + j] - multiplier * a[k * size + j];
            }
        }
    }
}

/// Solves in place, from the factors of either kind.
#[inline(always)]
pub fn substitute<R: Real>(a: &[R], size: usize, x: &mut [R]) {
    let (a, x) = (&a[..size * size], &mut x[..size]);
    for i in 1..size {
        x[i] = (0..i).fold(x[i], |rest, j| rest - a[i * size + j] * x[j]);
    }
    for i in (0..size).rev() {
        x[i] = (i + 1..size).rev().fold(x[i], |rest, j| rest - a[i * size + j] * x[j]) * a[i * size + i];
    }
}
