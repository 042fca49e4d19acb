//! The proved bound on all gains, from one eigenvalue for each sign.
//!
//! Let u = 2⁻⁵³, and let the mass be m = Σ |θ_i| R_i. No width is below R / 100, so the terms of the matrix have norms
//! that add up to at most 50 m. Each sum has at most 10⁶ terms, and so is off by less than 2·10⁻¹⁰ · 50 m. If the
//! Cholesky factorisation of A ends, in D ≤ 201 dimensions, then no eigenvalue of A is below −2 (D + 1) u trace A, and
//! that is less than 10⁻⁹ m. Rounding θ, x and α moves a gain by less than 10⁻¹² m.

use super::rows::{LEAST_WIDTH, Rows};
use crate::linear::{add, dot, magnitude, norm};

/// Above the sum of those errors, as a share of the mass.
const ROUNDING: f64 = 1e-7;
/// Above all that underflow takes. No θ or x is above 15 and no reach is below 10⁻¹⁰⁰, so nothing overflows.
const TINY: f64 = 1e-100;
const HALVINGS: usize = 36;

/// A number that no gain is above, for any widths of the two signs.
pub fn gain_above(rows: &Rows, theta: &[f64], [up, down]: &[Vec<f64>; 2]) -> f64 {
    let mass = magnitude(theta, &rows.reaches);
    let mut linear = vec![0.0; rows.size()];
    rows.rows.iter().zip(theta).for_each(|(row, &theta)| add(&mut linear, theta, row));
    let bent = bent_above(rows, theta, 1.0, up, mass).max(bent_above(rows, theta, -1.0, down, mass));
    let gain = (1.0 + rows.leak) / 2.0 * norm(&linear) + (1.0 - rows.leak) / 2.0 * bent;
    rows.stretch * (gain + ROUNDING * mass + TINY)
}

/// Above s Σ θ_i |x_i·v| for every ‖v‖ = 1, but for rounding.
fn bent_above(rows: &Rows, theta: &[f64], sign: f64, widths: &[f64], mass: f64) -> f64 {
    let (mut matrix, mut constant) = (vec![vec![0.0; rows.size()]; rows.size()], 0.0);
    for (point, row) in rows.rows.iter().enumerate() {
        let (pull, reach) = (sign * theta[point], rows.reaches[point]);
        // This order also turns NaN into a width.
        let width = widths[point].max(LEAST_WIDTH * reach).min(reach);
        let weight = if pull > 0.0 { pull / (2.0 * width) } else { pull / reach };
        constant += pull.max(0.0) * width / 2.0;
        matrix.iter_mut().zip(row).for_each(|(own, entry)| add(own, weight * entry, row));
    }
    constant + eigenvalue_above(&matrix, mass / (2.0 * LEAST_WIDTH))
}

/// Above the eigenvalues of a symmetric matrix whose norm is at most `most`, but for rounding.
fn eigenvalue_above(matrix: &[Vec<f64>], most: f64) -> f64 {
    let (mut low, mut high) = (-most, most);
    for _ in 0..HALVINGS {
        let middle = (low + high) / 2.0;
        if is_above(middle, matrix) { high = middle } else { low = middle }
    }
    high
}

/// Whether the Cholesky factorisation of `shift` · I − `matrix` ends.
fn is_above(shift: f64, matrix: &[Vec<f64>]) -> bool {
    let mut factor: Vec<Vec<f64>> = Vec::new();
    for (index, row) in matrix.iter().enumerate() {
        let mut own = Vec::new();
        for (other, entry) in factor.iter().zip(row) {
            own.push((-entry - dot(&own, other)) / other[own.len()]);
        }
        let pivot = shift - row[index] - dot(&own, &own);
        if pivot.is_nan() || pivot <= 0.0 {
            return false;
        }
        own.push(pivot.sqrt());
        factor.push(own);
    }
    true
}
