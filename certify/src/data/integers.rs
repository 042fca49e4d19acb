//! The distinct points in integers, and the two linear maps of a support, with no rounding.

use std::collections::HashMap;

use landscape::{
    Problem,
    alone::{Objective, cleared, common_denominator, dot},
};
use num_bigint::BigInt;
use num_traits::Zero;

pub struct Integers {
    /// κ (x, 1) for each distinct point, or κ x if units have no hidden bias.
    pub rows: Vec<Vec<BigInt>>,
    /// κ, the common denominator of the features.
    pub scale: BigInt,
    /// How many rows of the data each point is.
    pub counts: Vec<usize>,
    /// η times the sum of each point's responses, less the objective's offset.
    pub y_sums: Vec<BigInt>,
    /// η, the common denominator of those responses.
    pub y_scale: BigInt,
    /// η² ‖y‖².
    pub y_square: BigInt,
    /// The objective's μ is the first of these over the second, ν.
    mu: [BigInt; 2],
}

impl Integers {
    /// The points in order of their first rows, and the point of each row.
    pub fn new(problem: &Problem, objective: &Objective) -> (Self, Vec<usize>) {
        let scale = common_denominator(problem.x().iter().flatten(), u64::MAX).unwrap_or_default();
        let y_scale = common_denominator(&objective.y, u64::MAX).unwrap_or_default();
        let (mut rows, mut counts, mut y_sums, mut y_square) = (Vec::new(), Vec::new(), Vec::new(), BigInt::ZERO);
        let (mut known, mut point_of_row) = (HashMap::new(), Vec::new());
        for (x, y) in problem.x().iter().zip(&objective.y) {
            let one = problem.has_hidden_bias().then(|| scale.clone());
            let row: Vec<BigInt> = x.iter().map(|value| cleared(value, &scale)).chain(one).collect();
            let point = *known.entry(row).or_insert_with_key(|row| {
                rows.push(row.clone());
                counts.push(0);
                y_sums.push(BigInt::ZERO);
                rows.len() - 1
            });
            let y = cleared(y, &y_scale);
            y_square += &y * &y;
            y_sums[point] += y;
            counts[point] += 1;
            point_of_row.push(point);
        }
        let mu = [objective.mu.numer().clone(), objective.mu.denom().clone()];
        (Self { rows, scale, counts, y_sums, y_scale, y_square, mu }, point_of_row)
    }

    /// ν η κ, by which [`residual`](Self::residual) is too large.
    pub fn residual_scale(&self) -> BigInt {
        &self.mu[1] * &self.y_scale * &self.scale
    }

    /// M (y − f), summed over each point's rows, times 2^`places` and the [scale](Self::residual_scale).
    ///
    /// Each unit comes as its signs on the points, and as 2^`places` · s u. It is linear on its `+` points.
    pub fn residual(&self, units: &[(&[i8], Vec<BigInt>)], places: u64) -> Vec<BigInt> {
        let mut slope = vec![BigInt::ZERO; self.rows[0].len()];
        let error = |point: usize| {
            slope.iter_mut().for_each(Zero::set_zero);
            for (_, weights) in units.iter().filter(|(signs, _)| signs[point] > 0) {
                slope.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight);
            }
            let output = dot(&self.rows[point], &slope) * self.counts[point] * &self.y_scale;
            ((&self.y_sums[point] * &self.scale) << places) - output
        };
        let errors: Vec<BigInt> = (0..self.rows.len()).map(error).collect();
        let bias = errors.iter().sum::<BigInt>() * &self.mu[0];
        errors.into_iter().zip(&self.counts).map(|(error, &count)| error * &self.mu[1] - &bias * count).collect()
    }

    /// κ Xᵀ D `values` for the `+` points D of each face.
    pub fn pulls(&self, faces: &[&[i8]], values: &[BigInt]) -> Vec<Vec<BigInt>> {
        let mut pulls = vec![vec![BigInt::ZERO; self.rows[0].len()]; faces.len()];
        for (point, (row, value)) in self.rows.iter().zip(values).enumerate() {
            let terms: Vec<BigInt> = row.iter().map(|entry| entry * value).collect();
            for (pull, _) in pulls.iter_mut().zip(faces).filter(|(_, signs)| signs[point] > 0) {
                pull.iter_mut().zip(&terms).for_each(|(sum, term)| *sum += term);
            }
        }
        pulls
    }
}
