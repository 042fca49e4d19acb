//! Small dense linear systems.

use crate::real::Real;

/// LU in place with no pivoting. `adjust` may replace each pivot; the diagonal is left holding their inverses.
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

/// Solves in place, from the factors.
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

/// L D Lᵀ in place, from the lower triangle: L below the diagonal and D on it.
pub fn factor_symmetric<R: Real>(a: &mut [R], size: usize) {
    for k in 0..size {
        let inverse = R::of(1.0) / a[k * size + k];
        for i in (k + 1..size).rev() {
            let multiplier = a[i * size + k] * inverse;
            for j in k + 1..=i {
                a[i * size + j] = a[i * size + j] - multiplier * a[j * size + k];
            }
            a[i * size + k] = multiplier;
        }
    }
}
