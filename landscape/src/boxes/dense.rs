//! Small dense vectors and symmetric systems.

use crate::real::{
    Real,
    dense::{factor_symmetric, specialised, substitute},
};

/// A pivot is kept above this many roundings of its diagonal entry, so that dependent columns give a long but finite
/// step.
const SMALLEST_PIVOT: f64 = 450.0;

/// Σ |v_j|.
#[inline(always)]
pub fn absolute_sum<R: Real>(vector: &[R]) -> f64 {
    vector.iter().fold(0.0, |sum, entry| sum + entry.rounded().abs())
}

/// `sum` += `factor` · `vector`.
#[inline(always)]
pub fn add_multiple<R: Real>(sum: &mut [R], factor: R, vector: &[R]) {
    for (sum, &entry) in sum.iter_mut().zip(vector) {
        *sum = *sum + factor * entry;
    }
}

/// Σ a_j b_j in doubles.
#[inline(always)]
pub fn rounded_inner<R: Real>(a: &[f64], b: &[R]) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b.rounded())
}

/// Scales a vector to length 1, unless it is zero.
#[inline(always)]
pub fn normalise(vector: &mut [f64]) {
    let factor = rounded_inner(vector, vector).sqrt().recip();
    vector.iter_mut().for_each(|entry| *entry *= if factor.is_finite() { factor } else { 0.0 });
}

/// Makes a vector `length` zeros.
#[inline(always)]
pub fn zero<R: Real>(vector: &mut Vec<R>, length: usize) {
    vector.clear();
    vector.resize(length, R::default());
}

/// Solves a positive semidefinite system in place. It reads the lower triangle, and overwrites the whole matrix.
/// `floors` is a buffer.
#[inline(never)]
pub fn solve_symmetric<R: Real>(matrix: &mut [R], x: &mut [R], floors: &mut Vec<f64>) {
    let size = x.len();
    let floor = |diagonal: &R| R::UNIT * (SMALLEST_PIVOT * diagonal.rounded() + 20.0 * R::UNIT);
    floors.clear();
    floors.extend((0..size).map(|k| floor(&matrix[k * size + k])));
    let floored = |k: usize, pivot: R| if pivot.rounded() > floors[k] { pivot } else { R::of(floors[k]) };
    specialised!(size => {
        factor_symmetric(matrix, size, floored);
        substitute(matrix, size, x);
    });
}
