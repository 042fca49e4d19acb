//! Small dense vectors and symmetric systems.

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
    let size = x.len();
    let matrix = &mut matrix[..size * size];
    // Row by row: L below the diagonal, the inverse of D on it, and D Lᵀ above it.
    for i in 0..size {
        let (above, row) = matrix[..(i + 1) * size].split_at_mut(i * size);
        let floor = SMALLEST_PIVOT * row[i] + 1e-30;
        for (j, earlier) in above.chunks_exact_mut(size).enumerate() {
            earlier[i] = row[j];
            let multiplier = row[j] * earlier[j];
            add_multiple(&mut row[j + 1..=i], -multiplier, &earlier[j + 1..=i]);
            x[i] -= multiplier * x[j];
        }
        row[i] = 1.0 / if row[i] > floor { row[i] } else { floor };
    }
    for i in (0..size).rev() {
        let row = &matrix[i * size..][..size];
        x[i] = (x[i] - dot(&row[i + 1..], &x[i + 1..])) * row[i];
    }
}
