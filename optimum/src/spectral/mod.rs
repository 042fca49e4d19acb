//! A bound for many features, where the cones are too many. It costs no more than some hundreds of gradients.
//!
//! The activation is (1 + α) p / 2 + (1 − α) |p| / 2. For ‖v‖ = 1, a height p = x·v, a **reach** R ≥ ‖x‖ and any
//! **width** t > 0,
//!
//! ```text
//! p² / R ≤ |p| ≤ (p² / t + t) / 2.
//! ```
//!
//! The right side stands for the convex points and the left for the concave ones. That leaves a quadratic form in v,
//! whose greatest value is an eigenvalue. The proof is `inequality.rs`. `widths.rs` only chooses the widths, and
//! `relaxed.rs` the θ for which this bound is best.

mod inequality;
mod relaxed;
mod rows;
mod widths;

use num_rational::BigRational;
use rows::Rows;

use crate::{clock::Clock, data::Floats, exact::Theta};

/// With fewer features the cones do better, and with more products of two entries of a row this takes too long.
const LEAST_FEATURES: usize = 5;
const MOST_PRODUCTS: usize = 10_000_000;

/// Whether the bound is worth its time.
pub fn applies(floats: &Floats) -> bool {
    let (points, size) = (floats.points(), floats.size());
    floats.features().len() >= LEAST_FEATURES && points > 2 * size && points * size * size <= MOST_PRODUCTS
}

/// A number that no gain for θ is above, unless the time runs out. The same θ always gives the same number.
pub fn gain_above(floats: &Floats, theta: &Theta, clock: &Clock) -> Option<BigRational> {
    let (rows, (theta, unit)) = (Rows::new(floats), theta.in_floats());
    let widths = [1.0, -1.0].map(|sign| widths::best(&rows, &theta, sign, clock));
    clock.in_time()?;
    Some(BigRational::from_float(inequality::gain_above(&rows, &theta, &widths))? * unit * &floats.x_scale)
}

pub use relaxed::best_pulls;
