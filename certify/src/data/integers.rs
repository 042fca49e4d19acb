//! The distinct points in integers, and the two linear maps of a support, with no rounding.

use std::collections::HashMap;

use landscape::{
    Problem,
    alone::{Objective, cleared, common_denominator, dot},
};
use num_bigint::BigInt;
use num_traits::{One, Zero};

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
    /// The leak α is the first of these over the second, ν.
    leak: [BigInt; 2],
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
        let leak = [objective.leak.numer().clone(), objective.leak.denom().clone()];
        (Self { rows, scale, counts, y_sums, y_scale, y_square, leak }, point_of_row)
    }

    /// ν times the slope of the activation at a height with this sign. That is D's entry, and at zero it is α.
    pub fn slope(&self, sign: i8) -> &BigInt {
        &self.leak[usize::from(sign > 0)]
    }

    /// ν (1 − α), by which the slope rises at the kink.
    pub fn bend(&self) -> BigInt {
        &self.leak[1] - &self.leak[0]
    }

    /// Each point's value, summed over its rows.
    pub fn counted(&self, values: &[BigInt]) -> Vec<BigInt> {
        values.iter().zip(&self.counts).map(|(value, &count)| value * count).collect()
    }

    /// ν κ, by which [`pulls`](Self::pulls) are too large.
    pub fn pull_scale(&self) -> BigInt {
        &self.leak[1] * &self.scale
    }

    /// η ν κ, by which [`errors`](Self::errors) are too large.
    pub fn error_scale(&self) -> BigInt {
        &self.y_scale * self.pull_scale()
    }

    /// y − f, summed over each point's rows, times `denominator` and the [scale](Self::error_scale).
    ///
    /// Each unit comes as its signs on the points, and as `denominator` · s u. Its output is D X s u.
    pub fn errors(&self, units: &[(&[i8], Vec<BigInt>)], denominator: &BigInt) -> Vec<BigInt> {
        let (size, y_factor, bend) = (self.rows[0].len(), self.pull_scale() * denominator, self.bend());
        let leaking = |axis: usize| units.iter().map(|(_, weights)| &weights[axis] * self.slope(0)).sum();
        let (leaking, mut slope): (Vec<BigInt>, _) = ((0..size).map(leaking).collect(), vec![BigInt::ZERO; size]);
        let error = |point: usize| {
            slope.iter_mut().for_each(Zero::set_zero);
            for (_, weights) in units.iter().filter(|(signs, _)| signs[point] > 0) {
                slope.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight);
            }
            let output = dot(&self.rows[point], &slope) * &bend + dot(&self.rows[point], &leaking);
            &self.y_sums[point] * &y_factor - output * self.counts[point] * &self.y_scale
        };
        (0..self.rows.len()).map(error).collect()
    }

    /// ν κ Xᵀ D `values` for the D of each face.
    pub fn pulls(&self, faces: &[&[i8]], values: &[BigInt]) -> Vec<Vec<BigInt>> {
        let mut pulls = vec![vec![BigInt::ZERO; self.rows[0].len()]; faces.len()];
        for (point, (row, value)) in self.rows.iter().zip(values).enumerate() {
            let terms: Vec<BigInt> = row.iter().map(|entry| entry * value).collect();
            for (pull, _) in pulls.iter_mut().zip(faces).filter(|(_, signs)| signs[point] > 0) {
                pull.iter_mut().zip(&terms).for_each(|(sum, term)| *sum += term);
            }
        }
        if !self.leak[1].is_one() {
            let (total, bend) = (self.total_pull(values), self.bend());
            let sums = pulls.iter_mut().flat_map(|pull| pull.iter_mut().zip(&total));
            sums.for_each(|(sum, total)| *sum = &*sum * &bend + total * self.slope(0));
        }
        pulls
    }

    /// κ Xᵀ `values`.
    pub fn total_pull(&self, values: &[BigInt]) -> Vec<BigInt> {
        let entry = |axis: usize| self.rows.iter().zip(values).map(|(row, value)| &row[axis] * value).sum();
        (0..self.rows[0].len()).map(entry).collect()
    }
}
