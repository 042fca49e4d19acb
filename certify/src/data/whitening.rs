//! Coordinates in which the columns of a matrix are orthonormal, so that offsets and scales cost no digits.

use crate::vector::{add, dot, norm, times};

/// A column is taken to depend on the earlier ones if no more than this share of it is left beside them.
const DEPENDENT: f64 = 1e-13;

/// X = Q R by Gram–Schmidt, and T = R⁻¹. The weights u have the white coordinates R u.
pub struct Whitening {
    /// The columns of Q. That of a dependent column is zero.
    pub columns: Vec<Vec<f64>>,
    /// The columns of T, which is upper triangular.
    pub axes: Vec<Vec<f64>>,
    /// The columns of R.
    factors: Vec<Vec<f64>>,
}

impl Whitening {
    pub fn new(matrix: &[Vec<f64>]) -> Self {
        let mut white = Self { columns: Vec::new(), axes: Vec::new(), factors: Vec::new() };
        for (index, column) in matrix.iter().enumerate() {
            let (mut rest, mut factors) = (column.clone(), vec![0.0; matrix.len()]);
            let mut axis = factors.clone();
            axis[index] = 1.0;
            for earlier in (0..index).chain(0..index) {
                let share = dot(&white.columns[earlier], &rest);
                add(&mut rest, -share, &white.columns[earlier]);
                add(&mut axis, -share, &white.axes[earlier]);
                factors[earlier] += share;
            }
            let is_dependent = norm(&rest) <= DEPENDENT * norm(column);
            factors[index] = if is_dependent { norm(column).max(1.0) } else { norm(&rest) };
            white.columns.push(times(if is_dependent { 0.0 } else { factors[index].recip() }, &rest));
            white.axes.push(times(factors[index].recip(), &axis));
            white.factors.push(factors);
        }
        white
    }

    /// R u.
    pub fn coordinates(&self, weights: &[f64]) -> Vec<f64> {
        crate::vector::combine(weights.len(), weights, &self.factors)
    }
}
