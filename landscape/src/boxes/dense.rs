//! Small dense vectors and symmetric systems.

use crate::real::dense::{factor_symmetric, substitute};

/// A pivot is kept above this share of its diagonal entry, so that dependent columns give a long but finite step.
const SMALLEST_PIVOT: f64 = 1e-13;

#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b)
}

#[inline(always)]
pub fn length(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

/// Σ |v_j|.
#[inline(always)]
pub fn absolute_sum(vector: &[f64]) -> f64 {
    vector.iter().fold(0.0, |sum, entry| sum + entry.abs())
}

/// `sum` += `factor` · `vector`.
#[inline(always)]
pub fn add_multiple(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += factor * entry);
}

/// Scales a vector to length 1, unless it is zero.
#[inline(always)]
pub fn normalise(vector: &mut [f64]) {
    let factor = length(vector).recip();
    vector.iter_mut().for_each(|entry| *entry *= if factor.is_finite() { factor } else { 0.0 });
}

/// Makes a vector `length` zeros.
#[inline(always)]
pub fn zero(vector: &mut Vec<f64>, length: usize) {
    vector.clear();
    vector.resize(length, 0.0);
}

/// Solves a positive semidefinite system in place. It reads the lower triangle, and overwrites the whole matrix.
#[inline(always)]
pub fn solve_symmetric(matrix: &mut [f64], x: &mut [f64]) {
    let floored = |diagonal: f64, pivot: f64| pivot.max(SMALLEST_PIVOT * diagonal + 1e-30);
    factor_symmetric(matrix, x.len(), floored);
    substitute(matrix, x.len(), x);
}
