//! The exact pipeline: a support's equations, their solution, and the tests of minimality.

mod minimality;
mod optimum;
mod rank;
mod search;
mod stored;
mod system;

pub use minimality::{Escape, Sign};
use num_bigint::BigInt;
use num_rational::BigRational;
pub use optimum::Optimum;
pub use search::Search;
pub use stored::Stationary;
pub use system::System;

use crate::{
    Problem,
    faces::{
        Points,
        linear::{Vector, cleared, common_denominator, dot},
    },
};

/// The targets and λ on the scale of the integer rows.
///
/// With κ the scale of the rows and η that of y, we work with the integer-linear residual r̃ = κη · r.
pub struct Data {
    /// η.
    y_scale: BigInt,
    /// κη · y.
    y: Vector,
    /// κ²η · λ, which r̃ times an integer row is to be compared with.
    lambda: BigRational,
}

impl Data {
    pub fn new(problem: &Problem, points: &Points) -> Self {
        let targets = problem.targets();
        let y_scale = common_denominator(&targets, u64::MAX).unwrap_or_default();
        let both = &y_scale * &points.scale;
        let lambda = problem.lambda() * (&both * &points.scale);
        Self { y: targets.iter().map(|y| cleared(y, &both)).collect(), y_scale, lambda }
    }

    /// ‖y‖².
    pub fn squared_norm(&self, points: &Points) -> BigRational {
        BigRational::new(dot(&self.y, &self.y), (&self.y_scale * &points.scale).pow(2))
    }
}
