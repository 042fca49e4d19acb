//! A proved optimum as an entry of the result, with each number rounded to its nearest float.

use algebra::Ball;
use landscape::{Exact, Minimum, Parts, Unit};
use num_rational::BigRational;

use super::{Claim, Refusal, Trial, point::Point};
use crate::{data::Data, face::Face, rational::Echelon};

pub fn rounded(trial: &Trial, point: &Point) -> Result<Minimum, Refusal> {
    let (data, claims) = (trial.data, trial.claims);
    let unit = |((claim, direction), size): ((&Claim, &Vec<Ball>), &Ball)| {
        let root = size.sqrt(trial.places);
        let weights: Vec<f64> = direction.iter().map(|entry| nearest(&(entry * &root))).collect::<Result<_, _>>()?;
        let (b, c) = data.split(&weights);
        Ok(Unit::new(data.name(&claim.face.signs), f64::from(claim.face.sign) * nearest(&root)?, b, c))
    };
    let units = claims.iter().zip(&point.directions).zip(&point.sizes).map(unit).collect::<Result<_, _>>()?;
    let free_units: Vec<usize> = (0..claims.len()).filter(|&unit| claims[unit].held.is_some()).collect();
    let rank = claims.len() - free_units.len();
    let exact = if !free_units.is_empty() {
        Exact::Free { free_units }
    } else if data.problem.is_listed_by_fit() {
        Exact::Fit { signs: claims.iter().map(|claim| claim.face.sign).collect() }
    } else {
        Exact::Enclosed { degree: degree(data, claims) }
    };
    let [loss, reduced_loss, squared_error, penalty] = losses(trial, point).map(|value| nearest(&value));
    let parts = Parts::new(nearest(&point.bias)?, squared_error?, penalty?);
    let dimension = if rank == 0 { 0 } else { data.problem.width() - rank + point.held_biases };
    let mut minimum = Minimum::local([loss?, reduced_loss?], parts, dimension, units, exact);
    minimum.skip = point.skip.iter().map(nearest).collect::<Result<_, _>>()?;
    minimum.flat |= point.held_biases > 0;
    Ok(minimum)
}

/// The float that every number of a ball rounds to.
fn nearest(ball: &Ball) -> Result<f64, Refusal> {
    let [low, high] = ball.rounded_ends();
    if low == high && low.is_finite() { Ok(low + 0.0) } else { Err(Refusal::Rounding) }
}

/// The loss, the reduced loss, the squared error and the penalty.
///
/// A stationary point has r·f = λ Σ t, so its loss is yᵀ M y, less yᵀ M f, plus λ Σ t.
fn losses(trial: &Trial, point: &Point) -> [Ball; 4] {
    let (integers, objective, bits) = (&trial.data.integers, &trial.data.objective, trial.places);
    let ball = |value: &BigRational| Ball::around(value, bits);
    let y = trial.unpenalised.residual(integers, integers.y_sums.clone());
    let fit = point.times_output(trial, &y, &integers.y_scale * &trial.unpenalised.volume);

    let origin = trial.data.unpenalised.loss(integers);
    let of_slides = ball(&(trial.unpenalised.loss(integers) - &origin));
    let (size, weight) = (&trial.lambda() * &point.sizes.iter().cloned().sum::<Ball>(), ball(&objective.weight));
    let reduced_loss = &weight * &(&(&size - &fit) + &of_slides);
    let penalty = &weight * &(&size.scaled(1) + &(&ball(&objective.bias_decay) * &(&point.bias * &point.bias)));
    let loss = &ball(&(origin * &objective.weight)) + &reduced_loss;
    [loss.clone(), reduced_loss, &loss - &penalty, penalty]
}

/// The degree of the point for data in general position, as far as a `u64` holds it. Each unit multiplies it by twice
/// the rank that its `+` points add to its `0` points.
fn degree(data: &Data, claims: &[Claim]) -> u64 {
    let times_unit = |degree: u64, Claim { face, .. }: &Claim| degree.checked_mul(2 * added_rank(data, face) as u64);
    claims.iter().try_fold(1, times_unit).unwrap_or(u64::MAX)
}

fn added_rank(data: &Data, face: &Face) -> usize {
    let (span, mut echelon) = (&face.kernel.span, Echelon::default());
    let plus_rows = || face.plus().map(|point| &data.integers.rows[point]);
    // A rank modulo a prime is never too high, so a full one is right.
    if span.basis.iter().chain(plus_rows()).any(|row| echelon.insert(row) && echelon.rank() == data.size()) {
        return data.size() - span.rank();
    }
    let mut span = span.clone();
    plus_rows().filter(|row| span.insert(row)).count()
}
