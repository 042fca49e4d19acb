//! A proved optimum as an entry of the result, with each number rounded to its nearest float.

use algebra::Ball;
use landscape::{Exact, Minimum, Parts, Unit};
use num_bigint::BigInt;
use num_rational::BigRational;

use super::{
    Claim, Refusal, Trial,
    balls::{inner, inverse, scaled},
    gap::Optimum,
};
use crate::data::Data;

pub fn rounded(trial: &Trial, optimum: &Optimum, sizes: &[Ball]) -> Result<Minimum, Refusal> {
    let (data, claims) = (trial.data, trial.claims);
    let unit = |((claim, direction), size): ((&Claim, &Vec<Ball>), &Ball)| {
        let root = size.sqrt(trial.places);
        let weights: Vec<f64> = direction.iter().map(|entry| nearest(&(entry * &root))).collect::<Result<_, _>>()?;
        let (b, c) = data.split(&weights);
        Ok(Unit::new(data.name(&claim.face.signs), f64::from(claim.face.sign) * nearest(&root)?, b, c))
    };
    let units = claims.iter().zip(&optimum.directions).zip(sizes).map(unit).collect::<Result<_, _>>()?;
    let free_units: Vec<usize> = (0..claims.len()).filter(|&unit| claims[unit].held.is_some()).collect();
    let rank = claims.len() - free_units.len();
    let exact = if free_units.is_empty() {
        Exact::Enclosed { degree: degree(data, claims) }
    } else {
        Exact::Free { free_units }
    };
    let [loss, reduced_loss, bias, squared_error, penalty] = losses(trial, optimum, sizes).map(|value| nearest(&value));
    let (parts, dimension) =
        (Parts::new(bias?, squared_error?, penalty?), if rank == 0 { 0 } else { data.problem.width() - rank });
    Ok(Minimum::local([loss?, reduced_loss?], parts, dimension, units, exact))
}

/// The float that every number of a ball rounds to.
fn nearest(ball: &Ball) -> Result<f64, Refusal> {
    let [low, high] = ball.rounded_ends();
    if low == high && low.is_finite() { Ok(low + 0.0) } else { Err(Refusal::Rounding) }
}

/// The loss, the reduced loss, the bias, the squared error and the penalty.
///
/// A stationary point has r·f = λ Σ t, so its loss is that of the origin, less y·f, plus λ Σ t.
fn losses(trial: &Trial, optimum: &Optimum, sizes: &[Ball]) -> [Ball; 5] {
    let (integers, objective, bits) = (&trial.data.integers, &trial.data.objective, trial.places);
    let ball = |value: &BigRational| Ball::around(value, bits);
    // The product of the output f with a vector that is `values` / `scale` on the points.
    let with_output = |values: &[BigInt], scale: BigInt| -> Ball {
        let (factor, pulls) = (inverse(&(scale * &integers.scale), bits), integers.pulls(&trial.signs(), values));
        let term = |unit: usize| {
            let product = inner(&scaled(&factor, &pulls[unit]), &optimum.directions[unit]);
            &(&product * &sizes[unit]) * &BigInt::from(trial.claims[unit].face.sign)
        };
        (0..sizes.len()).map(term).sum()
    };
    let fit = with_output(&integers.residual(&[], 0), integers.residual_scale());
    let total = with_output(&Vec::from_iter(integers.counts.iter().map(|&count| count.into())), 1.into());

    let y_sum = BigRational::new(integers.y_sums.iter().sum(), integers.y_scale.clone());
    let origin = BigRational::new(integers.y_square.clone(), integers.y_scale.pow(2)) - &objective.mu * &y_sum * &y_sum;
    let bias = &ball(&(&objective.offset + &objective.mu * y_sum)) - &(&ball(&objective.mu) * &total);
    let (size, weight) = (&trial.lambda() * &sizes.iter().cloned().sum::<Ball>(), ball(&objective.weight));
    let reduced_loss = &weight * &(&size - &fit);
    let penalty = &weight * &(&size.scaled(1) + &(&ball(&objective.bias_decay) * &(&bias * &bias)));
    let loss = &ball(&(origin * &objective.weight)) + &reduced_loss;
    [loss.clone(), reduced_loss, bias, &loss - &penalty, penalty]
}

/// The degree of the point for data in general position, as far as a `u64` holds it. Each unit multiplies it by twice
/// the rank that its `+` points add to its `0` points.
fn degree(data: &Data, claims: &[Claim]) -> u64 {
    let times_unit = |degree: u64, Claim { face, .. }: &Claim| {
        let mut span = face.kernel.span.clone();
        let added = face.plus().filter(|&point| span.insert(&data.integers.rows[point])).count();
        degree.checked_mul(2 * added as u64)
    };
    claims.iter().try_fold(1, times_unit).unwrap_or(u64::MAX)
}
