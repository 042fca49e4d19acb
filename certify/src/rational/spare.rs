//! Whether a zero unit can stay beside a rational minimum, in integers.
//!
//! Along v, with the output sign s, it gains just if s rᵀ φ(X v) is above λ times the penalised length of v. A zero unit
//! that is **parked** has a = 0 and every row `-`. It can only grow along the leak, and so is harmless if α ‖Xᵀr‖ ≤ λ. But
//! it must get there at no cost: by a free c, or with no decay.

use landscape::alone::dot;
use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::Fit;
use crate::{
    growth::{self, Growth},
    vector::{self, add, combine, greatest, times, unit, whole},
};

/// The rows that the search for a cell with no `+` may visit.
const MOST_VISITS: usize = 1 << 24;
/// So many rows are tried as directions of growth.
const MOST_ROWS: usize = 64;

impl Fit<'_> {
    /// Nothing, if it takes the bounds of [`growth`].
    pub fn growth(&self) -> Option<Growth> {
        let data = self.data;
        if self.residual.iter().all(Zero::is_zero) {
            return Some(Growth::Unimprovable);
        } else if !data.is_rational() {
            return None;
        } else if data.size() == 1 {
            return Some(self.first_gain(self.axes()).unwrap_or(Growth::Unimprovable));
        } else if data.problem.features() == 1 && self.no_kink_gains() {
            return Some(Growth::Unimprovable);
        }
        let can_park = data.problem.has_hidden_bias() || self.has_dead_cell();
        if can_park && self.is_within_lambda(data.integers.slope(0)) {
            return Some(Growth::Harmless);
        }
        let trials = if data.floats.has_free_c() { self.lines() } else { [self.axes(), self.rows()].concat() };
        Some(self.first_gain(trials).unwrap_or(Growth::Unknown))
    }

    /// Whether Xᵀr = 0.
    pub fn is_even(&self) -> bool {
        self.data.integers.total_pull(&self.residual).iter().all(Zero::is_zero)
    }

    /// Whether a product of the residual with integer heights and slopes is above λ in magnitude.
    fn exceeds_lambda(&self, product: &BigInt) -> bool {
        let lambda = &self.data.objective.lambda;
        product.abs() * lambda.denom() > lambda.numer() * &self.scale * self.data.integers.pull_scale()
    }

    /// Whether `slope` ‖Xᵀr‖ ≤ ν λ. If λ > 0, only the first entry of Xᵀr is not zero.
    fn is_within_lambda(&self, slope: &BigInt) -> bool {
        !self.data.integers.total_pull(&self.residual).iter().any(|entry| self.exceeds_lambda(&(entry * slope)))
    }

    /// With one feature and a hidden bias, whether no v gains. For b = ±1, rᵀ φ(b x + c) is linear in c between the
    /// points. Beyond them it is constant if r sums to zero.
    fn no_kink_gains(&self) -> bool {
        let integers = &self.data.integers;
        let (total, mut order) = (integers.total_pull(&self.residual), Vec::from_iter(0..self.data.points()));
        if !self.data.problem.has_hidden_bias() || !total[1].is_zero() {
            return false;
        }
        order.sort_by_key(|&point| &integers.rows[point][0]);
        let (mut sum, mut moment) = (BigInt::ZERO, BigInt::ZERO);
        order.into_iter().all(|point| {
            let x = &integers.rows[point][0];
            sum += &self.residual[point];
            moment += &self.residual[point] * x;
            // Σ r_i relu(x − x_i), and then Σ r_i relu(x_i − x), which differs from it by Σ r_i x_i.
            let left = &sum * x - &moment;
            let leaking = &total[0] * integers.slope(0);
            let values = [&left * integers.bend() - &leaking, (&left + &total[0]) * integers.bend() + leaking];
            !values.iter().any(|value| self.exceeds_lambda(value))
        })
    }

    /// Whether some weights are proved to be negative on every row but those at the origin. A perceptron looks for them.
    fn has_dead_cell(&self) -> bool {
        let (data, floats) = (self.data, &self.data.floats);
        let is_off_origin = |point: &usize| !data.integers.rows[*point].iter().all(Zero::is_zero);
        let points: Vec<usize> = (0..data.points()).filter(is_off_origin).collect();
        let rows: Vec<Vec<f64>> = points.iter().map(|&point| unit(&floats.white_rows[point])).collect();
        let mut white = vec![0.0; data.size()];
        for _ in 0..MOST_VISITS / (rows.len() + MOST_ROWS * MOST_ROWS) {
            let heights = rows.iter().map(|row| (vector::dot(row, &white), row));
            match heights.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((height, row)) if height > -0.5 => add(&mut white, -1.0, row),
                _ => break,
            }
        }
        let weights = whole(&combine(data.size(), &white, &floats.whitening.axes));
        points.iter().all(|&point| dot(&data.integers.rows[point], &weights).is_negative())
    }

    /// Each axis and its opposite.
    fn axes(&self) -> Vec<Vec<f64>> {
        let size = self.data.size();
        let axis = |own: usize, sense: f64| (0..size).map(|place| if place == own { sense } else { 0.0 }).collect();
        (0..size).flat_map(|own| [axis(own, 1.0), axis(own, -1.0)]).collect()
    }

    fn rows(&self) -> Vec<Vec<f64>> {
        self.data.floats.rows.iter().take(MOST_ROWS).flat_map(|row| [unit(row), times(-1.0, &unit(row))]).collect()
    }

    /// With one feature, a unit that is `+` on every row.
    fn lines(&self) -> Vec<Vec<f64>> {
        vec![vec![1.0, 2.0 * greatest(self.data.floats.columns[0].iter().map(|x| x.abs()))]]
    }

    /// The first direction along which a zero unit gains. If λ > 0, the penalised length of each must be 1.
    fn first_gain(&self, directions: Vec<Vec<f64>>) -> Option<Growth> {
        let integers = &self.data.integers;
        let one = &whole(&[1.0])[0];
        directions.into_iter().filter(|direction| direction.iter().all(|entry| entry.is_finite())).find_map(
            |direction| {
                let weights = whole(&direction);
                let output = |row: &Vec<BigInt>| {
                    let height = dot(row, &weights);
                    &height * integers.slope(height.cmp(&BigInt::ZERO) as i8)
                };
                let product = dot(&self.residual, &Vec::from_iter(integers.rows.iter().map(output)));
                let lambda = &self.data.objective.lambda;
                let gains = product.abs() * lambda.denom() > lambda.numer() * &self.scale * integers.pull_scale() * one;
                let sign = if product.is_negative() { -1.0 } else { 1.0 };
                gains.then(|| Growth::Gains(growth::descent(self.data, self.units.len(), sign, &direction)))
            },
        )
    }
}
