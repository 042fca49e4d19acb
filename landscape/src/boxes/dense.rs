//! Small dense vectors.

use super::lanes::WIDTH;
use crate::real::Real;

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

/// Makes a vector this long, for a caller that sets every entry that it reads.
#[inline(always)]
pub fn reshape<T: Clone + Default>(vector: &mut Vec<T>, length: usize) {
    if vector.len() != length {
        vector.resize(length, T::default());
    }
}

/// Σ c_k times row k of a matrix, whose rows are as long as `sum`: a multiple of four.
#[inline(always)]
pub fn combine_rows<R: Real>(matrix: &[R], coefficients: &[R], sum: &mut [R]) {
    let (blocks, sums) = (matrix.as_chunks::<WIDTH>().0, sum.as_chunks_mut::<WIDTH>().0);
    let stride = sums.len();
    for (block, sum) in sums.iter_mut().enumerate() {
        let mut four = [R::default(); WIDTH];
        for (row, &factor) in coefficients.iter().enumerate() {
            add_multiple(&mut four, factor, &blocks[row * stride + block]);
        }
        *sum = four;
    }
}
