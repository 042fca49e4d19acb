//! The distinct points in integers, and the two linear maps of a support, with no rounding.

use std::collections::HashMap;

use landscape::{
    Problem,
    alone::{Objective, cleared, common_denominator, dot},
};
use num_bigint::BigInt;
use num_traits::One;

use super::limbs::Limbs;

pub struct Integers {
    /// κ (x, 1) for each distinct point, or κ x if units have no hidden bias.
    pub rows: Vec<Vec<BigInt>>,
    /// The same, for the sums over all the points.
    limbs: Limbs,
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
    /// κ² ‖X‖², and the bits of the greatest squared length of one of the `rows`.
    pub x_square: BigInt,
    pub longest_square: u64,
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
        let squares: Vec<BigInt> = rows.iter().map(|row| dot(row, row)).collect();
        let x_square = squares.iter().zip(&counts).map(|(square, &count)| square * count).sum();
        let (longest_square, limbs) =
            (squares.iter().map(BigInt::bits).max().unwrap_or(0), Limbs::of(rows.iter().flatten()));
        (Self { limbs, x_square, longest_square, rows, scale, counts, y_sums, y_scale, y_square, leak }, point_of_row)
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

    /// κ X `weights`.
    pub fn heights(&self, weights: &[BigInt]) -> Vec<BigInt> {
        self.limbs.times_selected(self.size(), &Limbs::of(weights.iter()), |_, _| true)
    }

    /// y − f, summed over each point's rows, times `denominator` and the [scale](Self::error_scale).
    ///
    /// Each unit comes as its signs on the points, and as `denominator` · s u. Its output is D X s u.
    pub fn errors(&self, units: &[(&[i8], Vec<BigInt>)], denominator: &BigInt) -> Vec<BigInt> {
        let weights = Limbs::of(units.iter().flat_map(|(_, weights)| weights));
        let mut outputs = self.limbs.times_selected(self.size(), &weights, |point, unit| units[unit].0[point] > 0);
        if !self.leak[1].is_one() {
            let (linear, bend) = (self.limbs.times_selected(self.size(), &weights, |_, _| true), self.bend());
            outputs
                .iter_mut()
                .zip(linear)
                .for_each(|(output, linear)| *output = &*output * &bend + linear * self.slope(0));
        }
        let y_factor = self.pull_scale() * denominator;
        let error = |(point, output): (usize, BigInt)| {
            &self.y_sums[point] * &y_factor - output * self.counts[point] * &self.y_scale
        };
        outputs.into_iter().enumerate().map(error).collect()
    }

    /// ν κ Xᵀ D `values` for the D of each face.
    pub fn pulls(&self, faces: &[&[i8]], values: &[BigInt]) -> Vec<Vec<BigInt>> {
        let is_active = |point: usize, unit: usize| faces[unit][point] > 0;
        let mut pulls = self.limbs.selected_sums(self.size(), &Limbs::of(values.iter()), faces.len(), is_active);
        if !self.leak[1].is_one() {
            let (total, bend) = (self.total_pull(values), self.bend());
            let sums = pulls.iter_mut().flat_map(|pull| pull.iter_mut().zip(&total));
            sums.for_each(|(sum, total)| *sum = &*sum * &bend + total * self.slope(0));
        }
        pulls
    }

    /// κ Xᵀ `values`.
    pub fn total_pull(&self, values: &[BigInt]) -> Vec<BigInt> {
        self.limbs.selected_sums(self.size(), &Limbs::of(values.iter()), 1, |_, _| true).remove(0)
    }

    fn size(&self) -> usize {
        self.rows[0].len()
    }
}
