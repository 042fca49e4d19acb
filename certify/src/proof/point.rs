//! Completes an optimum with its unpenalised weights, which are linear in the units' output.

use algebra::Ball;
use num_bigint::BigInt;
use num_rational::BigRational;

use super::{
    Refusal, Trial,
    balls::{inner, inverse, scaled},
    gap::Optimum,
};
use crate::data::Role;

/// Balls around every weight of an optimum.
pub struct Point {
    /// Each unit's u is its size times its direction.
    pub sizes: Vec<Ball>,
    pub directions: Vec<Vec<Ball>>,
    pub bias: Ball,
    pub skip: Vec<Ball>,
    /// How many sliding units are held at a chosen c, because their columns depend on the others.
    pub held_biases: usize,
}

impl Point {
    pub fn new(trial: &Trial, optimum: Optimum, sizes: Vec<Ball>) -> Result<Self, Refusal> {
        let (data, bits) = (trial.data, trial.places);
        let (problem, c_axis) = (&data.problem, data.size() - 1);
        let skip = vec![Ball::default(); if problem.has_skip() { problem.features() } else { 0 }];
        let bias = Ball::around(&data.objective.offset, bits);
        let mut point = Self { sizes, directions: optimum.directions, bias, skip, held_biases: 0 };
        let over = |top: &Ball, bottom: &Ball| top.over(bottom, bits).ok_or(Refusal::Tie("the size of a unit"));
        for (unit, claim) in trial.claims.iter().enumerate() {
            if trial.frames[unit].slides && !trial.unpenalised.roles.contains(&Role::Slide(unit)) {
                point.directions[unit][c_axis] = over(&Ball::of_float(claim.c), &point.sizes[unit].sqrt(bits))?;
                point.held_biases += 1;
            }
        }
        for (role, weight) in trial.unpenalised.roles.iter().zip(point.best_weights(trial)) {
            match *role {
                Role::Bias => point.bias = weight,
                Role::Skip(feature) => point.skip[feature] = &weight * &data.integers.scale,
                Role::Slide(unit) => {
                    let factor = data.integers.slope(1) * trial.claims[unit].face.sign;
                    point.directions[unit][c_axis] = over(&(&weight * &factor), &point.sizes[unit])?;
                }
            }
        }
        Ok(point)
    }

    /// G⁻¹ Wᵀ (y − f), with the objective's offset added to the bias.
    fn best_weights(&self, trial: &Trial) -> Vec<Ball> {
        let (integers, columns, bits) = (&trial.data.integers, &trial.unpenalised, trial.places);
        let product = |column: &Vec<BigInt>| self.times_output(trial, &integers.counted(column), 1.into());
        let (products, over_volume) =
            (Vec::from_iter(columns.columns.iter().map(product)), inverse(&columns.volume, bits));
        let weight = |((role, of_y), line): ((&Role, BigInt), Vec<BigInt>)| {
            let mut of_y = BigRational::new(of_y, &integers.y_scale * &columns.volume);
            if *role == Role::Bias {
                of_y += &trial.data.objective.offset;
            }
            &Ball::around(&of_y, bits) - &inner(&scaled(&over_volume, &line), &products)
        };
        columns.roles.iter().zip(columns.weights(&integers.y_sums)).zip(columns.inverse()).map(weight).collect()
    }

    /// The product of the units' output f with a vector that is `values` / `scale` on the points.
    pub fn times_output(&self, trial: &Trial, values: &[BigInt], scale: BigInt) -> Ball {
        let integers = &trial.data.integers;
        let (factor, pulls) =
            (inverse(&(scale * integers.pull_scale()), trial.places), integers.pulls(&trial.signs(), values));
        let term = |unit: usize| {
            let product = inner(&scaled(&factor, &pulls[unit]), &self.directions[unit]);
            &(&product * &self.sizes[unit]) * &BigInt::from(trial.claims[unit].face.sign)
        };
        (0..self.sizes.len()).map(term).sum()
    }
}
