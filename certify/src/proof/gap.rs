//! Encloses the optimal residual of a support by a duality gap.
//!
//! Lengths of residuals are in the inner product M. For units z in their kernels, with the residual e, the primal value is
//!
//! ```text
//! ‖e‖² + Σ 2λ ‖z‖ + Σ_held λ ‖z‖² / t.
//! ```
//!
//! Let h(θ) be a unit's s Xᵀ D M θ, projected on its kernel. A θ is feasible if ‖h(θ)‖ ≤ λ for each unit that is not
//! held, and its dual value is 2 y·θ − ‖θ‖² − Σ_held t ‖h‖² / λ. That is strongly concave and greatest at r*, so
//!
//! ```text
//! ‖θ − r*‖² ≤ primal − dual = ‖e − θ‖² + 2 Σ (λ ‖z‖ − z·h) + Σ_held ‖λ z − t h‖² / (λ t).
//! ```
//!
//! At an optimum each z is t v, with v = h(r*) / λ and some t ≥ 0. If t > 0 and the unit is not held, then ‖v‖ = 1.
//!
//! If c is free, lengths and products of weights leave it out. θ is exactly orthogonal to the unpenalised columns.

use algebra::Ball;
use landscape::alone::dot;
use num_bigint::BigInt;
use num_traits::Zero;

use super::{
    Refusal, Trial,
    balls::{above, inner, inverse, is_positive, length, minus, one, scaled, within},
};

/// What is known of the optimum.
pub struct Optimum {
    /// A bound on ‖r − r*‖, where r is the trial point's residual.
    pub radius: Ball,
    /// A bound on the Frobenius norm of X, and so on ‖D X e‖ / ‖e‖ for any D and e.
    pub reach: Ball,
    /// Balls around each unit's v.
    pub directions: Vec<Vec<Ball>>,
    /// Bounds on each ‖u − t v‖, with the trial point's u and t.
    pub misses: Vec<Ball>,
}

pub fn enclose(trial: &Trial) -> Result<Optimum, Refusal> {
    let (integers, bits, lambda) = (&trial.data.integers, trial.places, trial.lambda());
    let units = 0..trial.claims.len();
    let reach = above(&(&Ball::from(integers.x_square.clone()).sqrt(bits) * &inverse(&integers.scale, bits)));
    let pulls: Vec<Vec<Ball>> = units.clone().map(|unit| trial.pull(unit)).collect();
    let radius = radius(trial, &pulls, &reach).ok_or(Refusal::Diverges)?;

    // ‖h(r) − h(r*)‖ ≤ ‖X‖ ‖r − r*‖, since neither M nor a projection lengthens a vector.
    let (mut error, over_lambda) = (&reach * &radius, one().over(&lambda, bits).ok_or(Refusal::Diverges)?);
    if trial.data.floats.has_free_c() {
        // The shift by x₀, and the way back to c = −b·x₀, each lengthen it by at most 1 + ‖x₀‖ ≤ 1 + ‖X‖.
        let stretch = &one() + &reach;
        error = &error * &(&stretch * &stretch);
    }
    let direction = |(unit, pull): (usize, &Vec<Ball>)| {
        let entry = |(axis, entry): (usize, &Ball)| match entry.magnitude() {
            None if is_always_zero(trial, unit, axis) => Ball::default(),
            _ => &within(entry, &error) * &over_lambda,
        };
        pull.iter().enumerate().map(entry).collect()
    };
    let directions: Vec<Vec<Ball>> = pulls.iter().enumerate().map(direction).collect();
    let miss = |unit: usize| sum_above(&minus(&trial.unit(unit), &trial.size(unit), &directions[unit]));
    Ok(Optimum { misses: units.map(miss).collect(), radius, reach, directions })
}

/// A bound on the length of a vector: the sum of bounds on its entries.
fn sum_above(vector: &[Ball]) -> Ball {
    vector.iter().map(above).sum()
}

/// The gap between z, the trial point projected on its kernels, and θ = (1 − ε) r.
fn radius(trial: &Trial, pulls: &[Vec<Ball>], reach: &Ball) -> Option<Ball> {
    let (integers, bits, lambda) = (&trial.data.integers, trial.places, trial.lambda());
    // Each ‖h(r)‖ is at most (1 + ε) λ, and (1 − ε)(1 + ε) ≤ 1, so θ is feasible.
    let free = pulls.iter().zip(trial.claims).filter(|(_, claim)| claim.held.is_none());
    let excesses: Option<Vec<Ball>> =
        free.map(|(pull, _)| (&length(trial.penalised(pull), bits) - &lambda).over(&lambda, bits)).collect();
    let epsilon = sum_above(&excesses?);
    let shrink = Some(&one() - &epsilon).filter(is_positive)?;

    let (mut slack, mut drift, mut size) = (Ball::default(), Ball::default(), Ball::default());
    for (unit, (claim, pull)) in trial.claims.iter().zip(pulls).enumerate() {
        let span = &claim.face.kernel.span;
        let z = scaled(&inverse(&span.volume, bits).scaled(-(bits as i64)), &span.beside(&trial.weights[unit]));
        let term = if claim.held.is_some() {
            let t = trial.size(unit);
            let difference = minus(&Vec::from_iter(z.iter().map(|z| z * &lambda)), &(&t * &shrink), pull);
            inner(&difference, &difference).over(&(&lambda * &t), bits)?
        } else {
            let z = trial.penalised(&z);
            (&(&lambda * &length(z, bits)) - &(&shrink * &inner(z, pull))).scaled(1)
        };
        slack = &slack + &above(&term);
        drift = &drift + &sum_above(&minus(&z, &one(), &trial.unit(unit)));
        size = &size + &sum_above(&trial.unit(unit));
    }
    // ‖r − θ‖ = ε ‖r‖ ≤ ε (‖y‖ + ‖X‖ Σ ‖u‖), and ‖e − r‖ ≤ ‖X‖ Σ ‖z − u‖.
    let y_norm = &Ball::from(integers.y_square.clone()).sqrt(bits) * &inverse(&integers.y_scale, bits);
    let shrinking = &epsilon * &(&above(&y_norm) + &(reach * &size));
    let apart = &shrinking + &(reach * &drift);
    let gap = &(&apart * &apart) + &slack;
    Some(above(&(&above(&gap).sqrt(64) + &shrinking)))
}

/// Whether one entry of a unit's h is zero for every θ, because that axis's projection is orthogonal to the points
/// on which the unit has an output.
fn is_always_zero(trial: &Trial, unit: usize, axis: usize) -> bool {
    let (face, integers) = (&trial.claims[unit].face, &trial.data.integers);
    let axis: Vec<BigInt> = (0..trial.data.size()).map(|place| u8::from(place == axis).into()).collect();
    let projection = trial.frames[unit].project(&axis);
    let is_silent =
        |(row, &sign): (&Vec<BigInt>, &i8)| integers.slope(sign).is_zero() || dot(row, &projection).is_zero();
    integers.rows.iter().zip(&face.signs).all(is_silent)
}
